using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Lowering;

/// <summary>A blocked step gives no transition. It is kept only where evaluating it can be a run-time error.</summary>
internal enum Visibility : byte
{
    Visible,
    Hidden,
    Blocked,
}

/// <summary>The numbers are part of the stored format: add at the end.</summary>
internal enum PremiseKind : byte
{
    /// <summary>The step goes on only if the value is true.</summary>
    Test,

    /// <summary>The name gets the value.</summary>
    Let,

    /// <summary>The name gets each value of the source in turn, or without one each of its domain.</summary>
    Pick,
}

/// <summary>One thing that is done on the way to a step, before its guard is tested.</summary>
/// <param name="Name">An <see cref="Op.Chosen"/>. Null for a test.</param>
/// <param name="Value">For a pick, its source if it has one.</param>
internal sealed record Premise(PremiseKind Kind, Expr? Name, Expr? Value)
{
    /// <summary>Whether it tries every value of a type.</summary>
    public bool IsOverType => Kind == PremiseKind.Pick && Value is null;

    public static Premise Let(Expr name, Expr value) => new(PremiseKind.Let, name, value);

    public static Premise Pick(Expr name) => new(PremiseKind.Pick, name, Value: null);

    public static Premise Pick(Expr name, Expr source) => new(PremiseKind.Pick, name, source);

    /// <summary>One for each conjunct.</summary>
    public static IEnumerable<Premise> Tests(Expr condition) =>
        condition.Conjuncts.Select(conjunct => new Premise(PremiseKind.Test, Name: null, conjunct));
}

/// <summary>
/// A prefix with all the guards above it, for any valuation. Besides the three prefixes, the kind can be
/// <see cref="TermKind.Delta"/>, of which only the guard is evaluated, or <see cref="TermKind.Call"/>, which is an
/// error if the guard holds.
/// </summary>
/// <param name="Symbol">As in the prefix: the action or the variable.</param>
/// <param name="Data">As in the prefix: the arguments, or the indices and then the value.</param>
internal sealed record Step(Expr Guard, TermKind Kind, int Symbol, Expr[] Data, Visibility Visibility)
{
    // What the code for a step costs beside its expressions, in expression nodes.
    private const int OwnSize = 4;

    /// <summary>The <c>let</c>s and the sums that stay above the guard, with the guards between them.</summary>
    public Premise[] Premises { get; init; } = [];

    public Term? Block { get; init; }

    /// <summary>The one or two that it takes. They are not stored.</summary>
    public Term[] Prefixes { get; init; } = [];

    /// <summary>Is added to its labels, so that a count of coverage can tell it from other steps.</summary>
    public ulong Mark { get; init; }

    public bool CanCommunicate => Kind == TermKind.Action && Visibility == Visibility.Visible;

    public bool IsFaultyCall => Kind == TermKind.Call;

    /// <summary>Whether its label is one of a range, and not just <c>tau</c>.</summary>
    public bool HasData => Kind is TermKind.Action or TermKind.Assign;

    /// <summary>Whether it is a step of the paper's calculus on scalars, which needs no routine.</summary>
    public bool IsPlain =>
        Premises.Length == 0 && Block is null && Guard.IsPlain && Array.TrueForAll(Data, e => e.IsPlain);

    /// <summary>Whether one state can take it in several ways.</summary>
    public bool HasPicks => Array.Exists(Premises, premise => premise.Kind == PremiseKind.Pick);

    public long Size => OwnSize + Expressions.Sum(e => e.Size) + (Block?.Size ?? 0);

    /// <summary>All that it evaluates outside its block.</summary>
    public IEnumerable<Expr> Expressions =>
        [.. Premises.Select(premise => premise.Value).OfType<Expr>(), Guard, .. Data];

    /// <summary>The conditions on its unknowns alone that hold whenever it is taken.</summary>
    public Expr[] KnownConditions =>
        [
            .. Premises
                .Concat(Premise.Tests(Guard))
                .Where(premise => premise is { Kind: PremiseKind.Test, Value.ReadsGlobals: false })
                .Select(premise => premise.Value!),
        ];

    /// <summary>A step that gives no transition, but evaluates its guard.</summary>
    public static Step OnlyGuard(Expr guard) => new(guard, TermKind.Delta, 0, [], Visibility.Blocked);

    public static Step FaultyCall(Expr guard) => new(guard, TermKind.Call, 0, [], Visibility.Blocked);

    /// <summary>This step below further premises and a guard.</summary>
    public Step Below(IEnumerable<Premise> premises, Expr guard) =>
        Premises.Length == 0
            ? this with
            {
                Premises = [.. premises],
                Guard = Folding.And(guard, Guard),
            }
            : this with
            {
                Premises = [.. premises, .. Premise.Tests(guard), .. Premises],
            };

    /// <summary>The types that the data must lie in.</summary>
    public Domain[] Domains(Model model) =>
        Kind switch
        {
            TermKind.Action => model.Actions[Symbol].Parameters,
            TermKind.Assign => model.Variables[Symbol].AssignmentDomains,
            _ => [],
        };

    /// <summary>Whether it can be a run-time error once its guard holds.</summary>
    public bool DataCanFault(Model model) =>
        IsFaultyCall
        || Domains(model).Where((domain, i) => !domain.Covers(Data[i])).Any()
        || Block?.Descendants().Any(CanFault) == true;

    public bool CanFault(Model model) =>
        Guard.CanFault || Array.Exists(Premises, premise => premise.Value?.CanFault == true) || DataCanFault(model);

    /// <summary>Null unless it is an <c>assign</c>.</summary>
    public Variable? WrittenVariable(Model model) => Kind == TermKind.Assign ? model.Variables[Symbol] : null;

    /// <summary>Null unless it is an <c>assign</c> to the same cell in every state.</summary>
    public int? WrittenCell(Model model) =>
        WrittenVariable(model) is { } variable ? Folding.FixedCell(variable, Data.AsSpan(..^1)) : null;

    private static bool CanFault(Term statement) =>
        statement.Kind == TermKind.Assert
        || statement.Data.Any(e => e.CanFault)
        || (statement is { Kind: TermKind.Store, Data: [var target, var value] } && !target.Domain.Encloses(value));
}
