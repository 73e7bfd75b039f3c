using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Editing;

/// <summary>
/// What an editor needs to know of a model's text, however wrong that is. Making one needs a deep stack.
/// </summary>
internal sealed class SourceAnalysis
{
    private readonly Dictionary<SourceText, List<Token>> _tokens;

    public SourceAnalysis(ModelFiles files)
    {
        Files = files;
        _tokens = files.All.ToDictionary(file => file.Source, file => Lexer.Read(file.Source));
        var parsed = Parser.ModelDespiteErrors(files);
        Declarations = parsed.Sound.Root;
        var broken = parsed.Broken.ConvertAll(NewBroken);
        var resolver = new NameResolver(Names, Inferred);
        resolver.DeclareGlobals(parsed.Sound);
        List<Definition> unreadable = [.. broken.SelectMany(declaration => declaration.DeclareGlobals())];

        (Bound, var bindingErrors) = BoundModel.DespiteErrors(files, parsed.Sound, AsSymbols(unreadable), Inferred);
        Declarations.ForEach(resolver.Resolve);
        parsed.ReplacedConstants.ForEach(Names.UseGlobal);
        broken.ForEach(declaration => declaration.Resolve());

        // A name may be declared in a part that was not read.
        var isWhole = parsed.Errors.Count < Limits.SkippedDeclarations && files.Errors.Count == 0;
        var errors = parsed.Errors.Concat(isWhole ? bindingErrors : []).Select(files.InMain);
        Errors = [.. errors.OrderBy(error => (error.Line, error.Column)).Take(Limits.Diagnostics)];
        Warnings = [.. Bound.Properties.SelectMany(property => property.Formula.Warnings).Take(Limits.Diagnostics)];
    }

    public ModelFiles Files { get; }

    /// <summary>That of the main file, which the editor shows.</summary>
    public SourceText Source => Files.Main.Source;

    /// <summary>Those of the main file.</summary>
    public List<Token> Tokens => TokensOf(Source);

    /// <summary>Those that could be parsed.</summary>
    public List<Declaration> Declarations { get; }

    public NameIndex Names { get; } = new();

    public InferredTypes Inferred { get; } = new();

    /// <summary>As far as it could be bound.</summary>
    public BoundModel Bound { get; }

    /// <summary>Each has a place in the main file.</summary>
    public List<Diagnostic> Errors { get; }

    /// <summary>Those that need no compiling.</summary>
    public List<Diagnostic> Warnings { get; }

    /// <summary>The last is the end of the text.</summary>
    public List<Token> TokensOf(SourceText source) => _tokens[source];

    public List<Token> TokensIn(Location stretch)
    {
        var source = stretch.Source!;
        return TokensOf(source)[TokensBefore(source, stretch.Start)..TokensBefore(source, stretch.End)];
    }

    /// <summary>The number of tokens that start before an offset, not counting the end.</summary>
    public int TokensBefore(SourceText source, int offset)
    {
        var tokens = TokensOf(source);
        var byStart = Comparer<Token>.Create((a, b) => a.At.Start.CompareTo(b.At.Start));
        var wanted = new Token(TokenKind.End, "", new Location(source, offset, 0));
        var place = tokens.BinarySearch(0, tokens.Count - 1, wanted, byStart);
        return place < 0 ? ~place : place;
    }

    /// <summary>The same, in the main file.</summary>
    public int TokensBefore(int offset) => TokensBefore(Source, offset);

    /// <summary>The name at a cursor in the main file.</summary>
    public Occurrence? NameAt(int offset) => Names.At(Source, offset);

    /// <summary>The values of a name that has some. Null if it has none, or errors hide them.</summary>
    public Domain? DomainOf(Definition name) =>
        name.Role switch
        {
            Role.Local => Inferred.Locals.GetValueOrDefault(name.Name.At),
            Role.Field when name.Owner is { } record => Array
                .Find(DomainOf(record)?.Sort.Fields ?? [], field => field.Name == name.Name.Text)
                ?.Domain,
            _ => Bound.MeaningOf(name.Name) switch
            {
                Variable variable => variable.Domain,
                Extent type => type.Hull,
                Expr constant => constant.Domain,
                VariantCase @case => @case.Variant.Least,
                Function function => function.Body.Domain,
                _ => null,
            },
        };

    /// <summary>Of a constant, unless errors hide it.</summary>
    public string? ValueOf(Definition constant) =>
        Bound.MeaningOf(constant.Name) is Expr value ? value.Sort.Spell(value.Datum) : null;

    private static IEnumerable<(SymbolKind, Token)> AsSymbols(List<Definition> definitions)
    {
        foreach (var definition in definitions)
        {
            if (Enum.TryParse<SymbolKind>($"{definition.Role}", out var kind))
                yield return (kind, definition.Name);
        }
    }

    private BrokenDeclaration NewBroken(Location at)
    {
        var source = at.Source!;
        var following = TokensOf(source)[TokensBefore(source, at.End)];
        var next = following.Kind == TokenKind.End ? source.Text.Length : following.At.Start;
        return new BrokenDeclaration(Names, TokensIn(at), at with { Length = next - at.Start });
    }
}
