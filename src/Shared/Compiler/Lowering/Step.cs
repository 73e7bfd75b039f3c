using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Lowering;

/// <summary>A blocked step gives no transition. It is kept only where evaluating it can be a run-time error.</summary>
internal enum Visibility : byte
{
    Visible,
    Hidden,
    Blocked,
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

    public bool CanCommunicate => Kind == TermKind.Action && Visibility == Visibility.Visible;

    public bool IsFaultyCall => Kind == TermKind.Call;

    /// <summary>Whether its label is one of a range, and not just <c>tau</c>.</summary>
    public bool HasData => Kind is TermKind.Action or TermKind.Assign;

    public long Size => OwnSize + Guard.Size + Data.Sum(e => e.Size);

    /// <summary>A step that gives no transition, but evaluates its guard.</summary>
    public static Step OnlyGuard(Expr guard) => new(guard, TermKind.Delta, 0, [], Visibility.Blocked);

    public static Step FaultyCall(Expr guard) => new(guard, TermKind.Call, 0, [], Visibility.Blocked);

    /// <summary>The types that the data must lie in.</summary>
    public Domain[] Domains(Model model) =>
        Kind switch
        {
            TermKind.Action => model.Actions[Symbol].Parameters,
            TermKind.Assign => model.Variables[Symbol].AssignmentDomains,
            _ => [],
        };

    public bool DataCanFault(Model model) =>
        IsFaultyCall || Domains(model).Where((domain, i) => !domain.Covers(Data[i])).Any();

    public bool CanFault(Model model) => Guard.CanFault || DataCanFault(model);

    /// <summary>Null unless it is an assignment.</summary>
    public Variable? WrittenVariable(Model model) => Kind == TermKind.Assign ? model.Variables[Symbol] : null;

    /// <summary>Null unless it is an assignment to the same cell in every state.</summary>
    public int? WrittenCell(Model model) =>
        WrittenVariable(model) is { } variable ? Folding.FixedCell(variable, Data.AsSpan(..^1)) : null;
}

/// <summary>A component leaves one of its local states for another.</summary>
internal readonly record struct Move(int Component, int From, int To);

/// <summary>A step of the whole model: one component's own, or with a partner a handshake.</summary>
internal sealed record Rule(Step Step, Move Move, Move? Partner = null)
{
    public Move[] Moves => Partner is { } partner ? [Move, partner] : [Move];
}
