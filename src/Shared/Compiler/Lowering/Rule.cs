using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Cases;

namespace GlobalVars.Compiler.Lowering;

/// <summary>A control location of a component, with the values that it keeps there.</summary>
internal sealed record Arrival(int Location, Expr[] Values);

/// <summary>A component leaves one of its local states for another.</summary>
/// <param name="To">Meaningless if there is a destination.</param>
/// <param name="Destination">
/// For a component that keeps values: where it goes, depending on those and on the step.
/// </param>
internal readonly record struct Move(int Component, int From, int To, Decision<Arrival>? Destination = null)
{
    /// <summary>The locations that it may go to.</summary>
    public IEnumerable<int> Targets => Destination?.Cases().Select(each => each.Result.Location) ?? [To];
}

/// <summary>A step of the whole model: one component's own, or with a partner a handshake.</summary>
internal sealed record Rule(Step Step, Move Move, Move? Partner = null)
{
    public Move[] Moves => Partner is { } partner ? [Move, partner] : [Move];

    /// <summary>The components that take part. Hiding a step does not change them.</summary>
    public IEnumerable<int> Participants => Moves.Select(move => move.Component);

    /// <summary>Whether it needs no routine.</summary>
    public bool IsPlain => Step.IsPlain && Move.Destination is null && Partner?.Destination is null;

    /// <summary>The cells that it may read and write. Where a component goes depends on no further cell.</summary>
    public Footprint Footprint(Model model) => Lowering.Footprint.Of(Step, model);
}
