using System.Diagnostics;
using GlobalVars.Calculus.Editing;

namespace GlobalVars.LanguageServer;

/// <summary>How editors show a <see cref="Role"/>. The protocol has three vocabularies for that.</summary>
/// <param name="Token">The type of a semantic token.</param>
/// <param name="Completion">A <c>CompletionItemKind</c>.</param>
/// <param name="Symbol">A <c>SymbolKind</c>.</param>
internal sealed record Kinds(string Token, int Completion = 0, int Symbol = 0)
{
    public static readonly string[] TokenTypes = [.. Enum.GetValues<Role>().Select(role => Of(role).Token).Distinct()];

    public static readonly string[] TokenModifiers = ["declaration", "readonly"];

    // The extension for VS Code knows a prop by its kind of symbol, which is Boolean.
    public static Kinds Of(Role role) =>
        role switch
        {
            Role.Constant => new("variable", Completion: 21, Symbol: 14),
            Role.Value or Role.Case => new("enumMember", Completion: 20, Symbol: 22),
            Role.Type => new("type", Completion: 22, Symbol: 23),
            Role.Variable => new("variable", Completion: 6, Symbol: 13),
            Role.Function or Role.Block => new("function", Completion: 3, Symbol: 12),
            Role.Action => new("event", Completion: 23, Symbol: 24),
            Role.Process => new("class", Completion: 7, Symbol: 5),
            Role.Property => new("macro", Symbol: 17),
            Role.Field => new("property", Completion: 5, Symbol: 8),
            Role.Local => new("parameter", Completion: 6),
            Role.FixpointVariable => new("typeParameter", Completion: 25),
            Role.Keyword => new("keyword", Completion: 14),
            Role.Number => new("number"),
            Role.Label => new("string"),
            Role.Operator => new("operator"),
            Role.Comment => new("comment"),
            _ => throw new UnreachableException(),
        };

    /// <summary>A bit for each of the <see cref="TokenModifiers"/>.</summary>
    public static int ModifiersOf(Highlight token) =>
        (token.IsDeclaration ? 1 : 0) | (token.Role == Role.Constant ? 2 : 0);
}
