using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Syntax;

/// <summary>An expression or a formula: one grammar serves both.</summary>
internal abstract record ExprSyntax(Location At)
{
    public bool IsParenthesised { get; init; }

    public sealed record Literal(Token Token) : ExprSyntax(Token.At);

    public sealed record Name(Token Token, List<ExprSyntax> Indices, Location At) : ExprSyntax(At);

    /// <summary>
    /// An operator or built-in function. <c>&amp;&amp;</c> and <c>||</c> take any number of operands.
    /// </summary>
    public sealed record Apply(Token Operator, List<ExprSyntax> Operands, Location At) : ExprSyntax(At);

    /// <summary>
    /// A declared function, a record's constructor, a variant's case, or a built-in one such as <c>size</c>.
    /// </summary>
    public sealed record Call(Token Function, List<ExprSyntax> Arguments, Location At) : ExprSyntax(At);

    public sealed record Field(ExprSyntax Whole, Token FieldName, Location At) : ExprSyntax(At);

    public sealed record Is(ExprSyntax Variant, Token Case, Location At) : ExprSyntax(At);

    /// <summary>An index that does not stand right after a name.</summary>
    public sealed record Index(ExprSyntax Whole, ExprSyntax Place, Location At) : ExprSyntax(At);

    public sealed record ListOf(List<ExprSyntax> Items, Location At) : ExprSyntax(At);

    public sealed record SetOf(List<ExprSyntax> Members, Location At) : ExprSyntax(At);

    /// <summary><c>[k0 -> v0, k1 -> v1]</c>.</summary>
    public sealed record MapOf(List<(ExprSyntax Key, ExprSyntax Item)> Entries, Location At) : ExprSyntax(At);

    /// <summary><c>[k: K -> e]</c>.</summary>
    public sealed record Tabulated(BinderSyntax Binder, ExprSyntax Item, Location At) : ExprSyntax(At);

    public sealed record Filter(BinderSyntax Binder, ExprSyntax Condition, Location At) : ExprSyntax(At);

    /// <summary><c>e for binders | condition</c>, as the only item of a set, a list or some arguments.</summary>
    public sealed record Generator(ExprSyntax Value, List<BinderSyntax> Binders, ExprSyntax? Condition, Location At)
        : ExprSyntax(At);

    public sealed record Quantified(Token Keyword, BinderSyntax Binder, ExprSyntax Body, Location At) : ExprSyntax(At)
    {
        public bool IsUniversal => Keyword.Is("forall");
    }

    public sealed record Let(Token BoundName, ExprSyntax Value, ExprSyntax Body, Location At) : ExprSyntax(At);

    public sealed record Fixpoint(Token Keyword, Token Variable, ExprSyntax Body, Location At) : ExprSyntax(At);

    public sealed record Modal(Token Bracket, PathSyntax Path, ExprSyntax Body, Location At) : ExprSyntax(At);

    public sealed record Set(List<(ExprSyntax Target, ExprSyntax Value)> Updates, ExprSyntax Body, Location At)
        : ExprSyntax(At);

    public sealed record Happens(PathSyntax Labels, Location At) : ExprSyntax(At);

    public sealed record Inevitably(ExprSyntax Goal, Location At) : ExprSyntax(At);

    public sealed record Ltl(ExprSyntax Body, List<Diagnostic> Warnings, Location At) : ExprSyntax(At);

    /// <summary><c>always</c>, <c>eventually</c>, <c>next</c>, <c>until</c> or <c>unless</c>.</summary>
    public sealed record Temporal(Token Operator, List<ExprSyntax> Operands, Location At) : ExprSyntax(At);

    /// <summary><c>step</c> or <c>enabled</c>.</summary>
    public sealed record OfSteps(Token Operator, PathSyntax Labels, Location At) : ExprSyntax(At);

    public sealed record After(ExprSyntax Value, Location At) : ExprSyntax(At);

    /// <param name="Path">In quotes.</param>
    /// <param name="Observed">A null value stands for the same name in this model.</param>
    public sealed record Refines(Token Path, List<(Token Name, ExprSyntax? Value)> Observed, Location At)
        : ExprSyntax(At);

    public sealed record Assuming(ExprSyntax Body, List<AssumptionSyntax> Assumptions, Location At) : ExprSyntax(At);
}

/// <param name="Labels">Null for <c>justness</c> and <c>changing</c>.</param>
/// <param name="Blocking">The word in the parentheses after <c>justness</c>, if there is one.</param>
internal sealed record AssumptionSyntax(
    List<BinderSyntax> Binders,
    Token Kind,
    PathSyntax? Labels,
    Token? Blocking,
    Location At
);

/// <summary>A regular path or a label set. A null argument or index is the wildcard <c>_</c>.</summary>
internal abstract record PathSyntax(Location At)
{
    /// <summary><c>true</c>, <c>false</c>, <c>tau</c> or a quoted label.</summary>
    public sealed record Literal(Token Token) : PathSyntax(Token.At);

    public sealed record Action(Token Name, List<ExprSyntax?>? Arguments, Location At) : PathSyntax(At);

    public sealed record Assign(Token? Variable, List<ExprSyntax?> Indices, ExprSyntax? Value, Location At)
        : PathSyntax(At);

    /// <summary><c>+</c> with one operand is the postfix operator.</summary>
    public sealed record Apply(string Operator, List<PathSyntax> Operands, Location At) : PathSyntax(At);
}

internal abstract record ProcessSyntax(Location At)
{
    public sealed record Delta(Location At) : ProcessSyntax(At);

    /// <summary><c>tau</c>, a block, or both.</summary>
    public sealed record Silent(List<StatementSyntax>? Block, ProcessSyntax? Next, Location At) : ProcessSyntax(At);

    /// <summary>An action or a call: only binding can tell them apart.</summary>
    public sealed record Named(
        Token Name,
        List<ExprSyntax> Arguments,
        List<StatementSyntax>? Block,
        ProcessSyntax? Next,
        Location At
    ) : ProcessSyntax(At);

    public sealed record Assign(ExprSyntax Target, ExprSyntax Value, ProcessSyntax? Next, Location At)
        : ProcessSyntax(At);

    public sealed record Guard(ExprSyntax Condition, ProcessSyntax Body, ProcessSyntax? Otherwise, Location At)
        : ProcessSyntax(At);

    public sealed record Let(Token Name, ExprSyntax Value, ProcessSyntax Body, Location At) : ProcessSyntax(At);

    /// <summary><c>+</c> or <c>||</c>.</summary>
    public sealed record Composition(string Operator, List<ProcessSyntax> Parts, Location At) : ProcessSyntax(At);

    /// <summary><c>sum</c> or <c>par</c>.</summary>
    public sealed record Binder(Token Keyword, BinderSyntax Bound, ProcessSyntax Body, Location At) : ProcessSyntax(At);

    /// <summary><c>encap</c> or <c>hide</c>.</summary>
    public sealed record Scope(Token Keyword, List<Token> Names, ProcessSyntax Body) : ProcessSyntax(Keyword.At);
}

internal abstract record StatementSyntax(Location At)
{
    public sealed record Store(ExprSyntax Target, ExprSyntax Value) : StatementSyntax(Target.At);

    public sealed record If(
        Token Keyword,
        ExprSyntax Condition,
        List<StatementSyntax> Then,
        List<StatementSyntax> Otherwise
    ) : StatementSyntax(Keyword.At);

    public sealed record For(BinderSyntax Bound, List<StatementSyntax> Body, Location At) : StatementSyntax(At);

    public sealed record Let(Token Name, ExprSyntax Value) : StatementSyntax(Name.At);

    public sealed record Assert(ExprSyntax Condition, string? Message, Location At) : StatementSyntax(At);

    /// <summary>Runs a named block.</summary>
    public sealed record Call(Token Name, List<ExprSyntax> Arguments, Location At) : StatementSyntax(At);
}

internal abstract record TypeSyntax(Location At)
{
    public sealed record Named(Token Name) : TypeSyntax(Name.At);

    public sealed record Enumeration(List<Token> Values, Location At) : TypeSyntax(At);

    public sealed record Range(ExprSyntax Low, ExprSyntax High) : TypeSyntax(Low.At.To(High.At));

    public sealed record Symmetric(ExprSyntax Count, Location At) : TypeSyntax(At);

    public sealed record Record(List<BinderSyntax> Fields, Location At) : TypeSyntax(At);

    public sealed record Variant(List<CaseSyntax> Cases, Location At) : TypeSyntax(At);

    /// <param name="Keyword"><c>list</c>, <c>set</c> or <c>bag</c>.</param>
    /// <param name="Capacity">Only a set can do without.</param>
    public sealed record Collection(Token Keyword, ExprSyntax? Capacity, TypeSyntax Item, Location At) : TypeSyntax(At);

    public sealed record Map(TypeSyntax Key, TypeSyntax Item, Location At) : TypeSyntax(At);

    /// <summary>What follows the <c>in</c> of a binder. It is no type, but stands in the place of one.</summary>
    public sealed record Source(SourceForm Form, List<ExprSyntax> Operands, Location At) : TypeSyntax(At);

    public sealed record Optional(TypeSyntax Required, Location At) : TypeSyntax(At);
}

internal sealed record BinderSyntax(Token Name, TypeSyntax Type);

internal enum SourceForm
{
    Members,
    Subsets,
    Between,
}

internal sealed record CaseSyntax(Token Name, List<BinderSyntax> Fields, Location At);

internal abstract record Declaration(Token Name)
{
    /// <summary>All of it but the keyword, which a list of declarations shares.</summary>
    public Location At { get; init; }

    public sealed record Constant(Token Name, ExprSyntax Value) : Declaration(Name);

    public sealed record Type(Token Name, TypeSyntax Definition) : Declaration(Name);

    public sealed record Variable(
        Token Name,
        List<(Token? Index, TypeSyntax Type)> Axes,
        TypeSyntax Of,
        ExprSyntax Initial
    ) : Declaration(Name);

    public sealed record Function(Token Name, List<BinderSyntax> Parameters, TypeSyntax Result, ExprSyntax Body)
        : Declaration(Name);

    public sealed record Block(Token Name, List<BinderSyntax> Parameters, List<StatementSyntax> Body)
        : Declaration(Name);

    public sealed record Action(Token Name, List<TypeSyntax> Parameters) : Declaration(Name);

    public sealed record Communication(Token Left, Token Right, Token Name) : Declaration(Name);

    public sealed record Process(Token Name, List<BinderSyntax> Parameters, ProcessSyntax Body) : Declaration(Name);

    /// <param name="Name">The path, in quotes.</param>
    public sealed record Import(Token Name) : Declaration(Name);

    public sealed record Init(Token Name, ProcessSyntax Body) : Declaration(Name);

    public sealed record Initially(Token Name, ExprSyntax Condition) : Declaration(Name);

    public sealed record Property(Token Name, ExprSyntax Formula) : Declaration(Name);
}

/// <summary>What was parsed, with the enumerations written anywhere in it: their values are global names.</summary>
internal sealed record Parsed<T>(T Root, List<TypeSyntax.Enumeration> Enumerations, Location End);

/// <summary>A model as far as it can be parsed.</summary>
/// <param name="Broken">The declarations that are left out, each from its keyword on.</param>
internal sealed record PartlyParsed(Parsed<List<Declaration>> Sound, List<Location> Broken, List<Diagnostic> Errors)
{
    /// <summary>The names in the declarations of imported constants that an importer declares too.</summary>
    public List<Token> ReplacedConstants { get; init; } = [];
}
