using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Evidence;

/// <summary>The path that explains a verdict.</summary>
/// <param name="End">The equation at which the search came to its end or to its loop.</param>
/// <param name="IsInDoubt">Whether the unexplored part of the graph may hold a shorter one.</param>
internal sealed record Lasso(Walk Walk, EquationId End, bool IsInDoubt)
{
    /// <inheritdoc cref="Walk.LoopStart"/>
    public int? LoopStart => Walk.LoopStart;
}

/// <summary>A state of a walk, as the SOS has it.</summary>
/// <param name="Options">All its steps. Null if they are a run-time error.</param>
/// <param name="Taken">Null at the end of the walk, and for the edge of a <c>set</c>.</param>
internal sealed record Station(
    Configuration State,
    Story Story,
    IReadOnlyCollection<Derivation>? Options,
    Derivation? Taken
);
