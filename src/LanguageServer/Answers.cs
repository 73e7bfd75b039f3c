using System.Text.RegularExpressions;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Editing;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.LanguageServer;

/// <summary>What the server says about one version of a document.</summary>
internal sealed partial class Answers(string uri, SourceAnalysis analysis, Workspace workspace, ClientAbilities client)
{
    // Writing a longer answer would hold up all others for seconds, and nobody reads it.
    private const int MostCompletions = 2_000;
    private const int MostSymbols = 10_000;
    private const int MostColouredTokens = 100_000;

    private readonly Descriptions _descriptions = new(analysis);

    public Hover? Hover(Position position)
    {
        if (NameAt(position) is not { } name)
            return null;

        var (signature, facts, comment) = _descriptions.Of(name.Definition);
        var paragraphs = (facts?.Split('\n') ?? []).Append(comment).OfType<string>();
        var contents = client.PrefersMarkdown
            ? new Markup(string.Join("\n\n", paragraphs.Select(AsText).Prepend(AsCode(signature))), "markdown")
            : new Markup(string.Join("\n\n", paragraphs.Prepend(signature)), "plaintext");
        return new Hover(contents, name.At.ToRange());
    }

    /// <summary>Of a name, or the file that a path names.</summary>
    public DocumentRange? Definition(Position position)
    {
        if (NameAt(position) is { Definition.Name.At: var declared })
            return RangeIn(analysis.Files.FileOf(declared.Source!).Identity, declared);

        var offset = analysis.Source.OffsetOf(position);
        return analysis.Files.NamedAt(offset) is { } file
            ? RangeIn(file.Identity, new Location(file.Source, Start: 0, Length: 0))
            : null;
    }

    public List<DocumentRange> References(ReferenceParams request)
    {
        if (NameAt(request.Position) is not { } name)
            return [];

        bool IsWanted(Occurrence each) => !each.IsDeclaration || request.Context?.IncludeDeclaration != false;
        var byFile = UsagesOf(name).ByFile;
        return [.. byFile.SelectMany(file => file.Where(IsWanted).Select(each => RangeIn(file.Key, each.At)))];
    }

    public List<DocumentHighlight> Highlights(Position position)
    {
        var all = NameAt(position) is { } name ? analysis.Names.OccurrencesOf(name.Definition) : [];
        var here = all.Where(occurrence => occurrence.At.Source == analysis.Source);
        return [.. here.Select(occurrence => new DocumentHighlight(occurrence.At.ToRange()))];
    }

    public TextRange? RenamedRange(Position position) => NameAt(position)?.At.ToRange();

    /// <exception cref="ModelException">It says why that cannot be done.</exception>
    public WorkspaceEdit Rename(RenameParams request)
    {
        var name = NameAt(request.Position) ?? throw new ModelException("there is no declared name here");
        var usages = UsagesOf(name);
        Renaming.Check(usages, request.NewName);

        TextEdit EditOf(Occurrence each) => new(each.At.ToRange(), request.NewName);
        return new WorkspaceEdit(
            usages.ByFile.ToDictionary(file => UriOf(file.Key), file => file.Select(EditOf).ToList())
        );
    }

    /// <summary>All items, or if they are too many a list of some that tells the client to ask again.</summary>
    public object Completions(CompletionParams request)
    {
        CompletionItem ItemOf(Completion completion, int rank)
        {
            var kind = client.CompletionKind(Kinds.Of(completion.Definition?.Role ?? Role.Keyword).Completion);
            var detail = completion.Definition is { } name ? _descriptions.SignatureOf(name) : null;
            return new CompletionItem(completion.Word, kind, detail, SortText: $"{rank:D6}");
        }

        var offset = analysis.Source.OffsetOf(request.Position);
        var words = new Completions(analysis).At(offset);

        // A line often ends in the '.' of a step, and Enter must not pick a word there.
        if (request.Context?.TriggerCharacter is not null)
            words.RemoveAll(word => word.Definition?.Role != Role.Field);
        if (words.Count <= MostCompletions)
            return words.Select(ItemOf).ToList();

        var typed = TypedAt(offset);
        var fitting = words.Where(word => word.Word.StartsWith(typed, StringComparison.OrdinalIgnoreCase));
        return new CompletionList(IsIncomplete: true, [.. fitting.Take(MostCompletions).Select(ItemOf)]);
    }

    /// <summary>As a tree, or else as a list in which each symbol names the one that it lies in.</summary>
    public IEnumerable<object> Outline()
    {
        IEnumerable<SymbolInformation> Flattened(DocumentSymbol symbol, string? container) =>
            symbol
                .Children.SelectMany(child => Flattened(child, symbol.Name))
                .Prepend(
                    new SymbolInformation(symbol.Name, symbol.Kind, new DocumentRange(uri, symbol.Range), container)
                );

        return client.NestsSymbols
            ? Symbols()
            : Symbols().SelectMany(symbol => Flattened(symbol, container: null)).ToList();
    }

    public List<DocumentSymbol> Symbols()
    {
        var parts = analysis
            .Names.Definitions.Where(name => name.Whole.Source == analysis.Source)
            .ToLookup(name => name.Owner);
        DocumentSymbol SymbolOf(Definition name) =>
            new(
                name.Name.Text,
                client.SymbolKind(Kinds.Of(name.Role).Symbol),
                _descriptions.SignatureOf(name),
                WithKeyword(name.Whole),
                name.Name.At.ToRange(),
                [.. parts[name].Select(SymbolOf)]
            );

        DocumentSymbol SymbolOfInit(Declaration.Init init) =>
            new(
                "init",
                Kinds.Of(Role.Process).Symbol,
                Detail: null,
                WithKeyword(init.At),
                init.Name.At.ToRange(),
                Children: []
            );

        var named = parts[null].Where(name => !name.IsLocal && name.Role is not (Role.Value or Role.Field));
        var symbols = named
            .Take(MostSymbols)
            .Select(SymbolOf)
            .Concat(analysis.Declarations.OfType<Declaration.Init>().Select(SymbolOfInit));
        return [.. symbols.OrderBy(symbol => (symbol.Range.Start.Line, symbol.Range.Start.Character))];
    }

    // Each token's place is given from that of the one before.
    public SemanticTokens Colours()
    {
        var data = new List<int>();
        var last = new Position(0, 0);
        foreach (var token in Calculus.Editing.Highlights.Of(analysis).Take(MostColouredTokens))
        {
            var start = token.At.ToRange().Start;
            var character = start.Line == last.Line ? start.Character - last.Character : start.Character;
            var type = Array.IndexOf(Kinds.TokenTypes, Kinds.Of(token.Role).Token);
            data.AddRange(start.Line - last.Line, character, token.At.Length, type, Kinds.ModifiersOf(token));
            last = start;
        }

        return new SemanticTokens(data);
    }

    // Nothing that the user wrote is read as Markdown.
    private static string AsText(string text) => Markdown().Replace(text, @"\$0");

    private static string AsCode(string text)
    {
        var fence = new string('`', 3 + text.Count('`'));
        return $"{fence}gvpa\n{text}\n{fence}";
    }

    [GeneratedRegex(@"[\\`*_\[\]<>&~$]|^[#+\-]|:(?=//)")]
    private static partial Regex Markdown();

    // The part of a word that stands before the cursor.
    private string TypedAt(int offset)
    {
        var last = analysis.Tokens[Math.Max(0, analysis.TokensBefore(offset) - 1)];
        var isInWord = last.Kind is TokenKind.Name or TokenKind.Keyword && last.At.Touches(offset);
        return isInWord ? analysis.Source.Text[last.At.Start..offset] : "";
    }

    private Occurrence? NameAt(Position position) => analysis.NameAt(analysis.Source.OffsetOf(position));

    private Usages UsagesOf(Occurrence name) => new(analysis, name.Definition, workspace.Around(uri));

    private string UriOf(string identity) => identity == analysis.Files.Main.Identity ? uri : workspace.UriOf(identity);

    private DocumentRange RangeIn(string identity, Location at) => new(UriOf(identity), at.ToRange());

    // From the keyword before it, if it is the first of its list, to the ';' after it, if it is the last.
    private TextRange WithKeyword(Location declaration)
    {
        var before = analysis.Tokens[Math.Max(0, analysis.TokensBefore(declaration.Start) - 1)];
        var after = analysis.Tokens[analysis.TokensBefore(declaration.End)];
        var first = before.Kind is TokenKind.Keyword or TokenKind.Name ? before.At : declaration;
        return first.To(after.Is(";") ? after.At : declaration).ToRange();
    }
}
