using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Lowering;

/// <summary>A blocked step gives no transition. It is kept only where evaluating it can be a run-time error.</summary>
internal enum Visibility : byte
{
    Visible,
    Hidden,
    Blocked,
}

/// <summary>
/// A prefix with all the guards above it, for any valuation. Besides the three prefixes, the kind can be
/// <see cref="TermKind.Delta"/> (only the guard is evaluated) or <see cref="TermKind.Call"/> (an error if the guard holds).
/// </summary>
internal sealed record Step(Expr Guard, TermKind Kind, int Symbol, Expr[] Data, Visibility Visibility)
{
    public bool CanCommunicate => Kind == TermKind.Action && Visibility == Visibility.Visible;

    public long Size => 4 + Guard.Size + Data.Sum(e => e.Size);

    /// <summary>The types that the data must lie in.</summary>
    public Domain[] Domains(Model model) =>
        Kind switch
        {
            TermKind.Action => model.Actions[Symbol].Parameters,
            TermKind.Assign => [.. model.Variables[Symbol].Axes, model.Variables[Symbol].Domain],
            _ => [],
        };

    public bool DataCanFault(Model model) =>
        Kind == TermKind.Call || Domains(model).Where((domain, i) => !domain.Covers(Data[i])).Any();
}

/// <summary>A component leaves one of its local states for another.</summary>
internal readonly record struct Move(int Component, int From, int To);

/// <summary>A step of the whole model: one component's own, or with a partner a handshake.</summary>
internal sealed record Rule(Step Step, Move Move, Move? Partner = null);
