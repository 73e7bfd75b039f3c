using GlobalVars.Calculus.Logic;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>The equations on a shard's part of the graph, with all that is known of them so far.</summary>
internal sealed record Problem(
    Graph Graph,
    EquationSystem System,
    Observations Observations,
    Solution Solution,
    FrozenBits Frozen
);
