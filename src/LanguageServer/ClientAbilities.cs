using Newtonsoft.Json.Linq;

namespace GlobalVars.LanguageServer;

/// <summary>
/// What a client has said that it can show. Where it says nothing, it gets what the first version of the protocol had.
/// </summary>
internal sealed class ClientAbilities(JToken? initializeParams)
{
    // Up to here, the kinds of completions and of symbols are those of the first version.
    private const int LastFirstKind = 18;

    private const int CompletionText = 1;
    private const int SymbolVariable = 13;

    /// <summary>Of the formats that it lists, it prefers the first.</summary>
    public bool PrefersMarkdown =>
        ListAt("hover.contentFormat").FirstOrDefault(format => format is "markdown" or "plaintext") is "markdown";

    public bool NestsSymbols => Has("documentSymbol.hierarchicalDocumentSymbolSupport");

    public bool PreparesRenames => Has("rename.prepareSupport");

    public int CompletionKind(int kind) => Knows("completion.completionItemKind", kind) ? kind : CompletionText;

    public int SymbolKind(int kind) => Knows("documentSymbol.symbolKind", kind) ? kind : SymbolVariable;

    // A client that lists any kinds has promised to cope with all.
    private bool Knows(string kinds, int kind) => kind <= LastFirstKind || At($"{kinds}.valueSet") is JArray;

    private bool Has(string path) => At(path) is JValue { Value: true };

    private IEnumerable<object?> ListAt(string path) =>
        (At(path) as JArray ?? []).Select(item => (item as JValue)?.Value);

    private JToken? At(string path) => initializeParams?.SelectToken($"capabilities.textDocument.{path}");
}
