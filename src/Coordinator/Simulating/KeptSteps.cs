using GlobalVars.Calculus.Semantics;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.PartialOrder;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Coordinator.Simulating;

/// <summary>Tells which steps of the SOS a job's partial-order reduction keeps.</summary>
internal sealed unsafe class KeptSteps(PartialOrderReduction reduction)
{
    private readonly LoweredModel _model = reduction.Sources[0].AsModel()!;
    private readonly StateSpace _space = reduction.NewSpace(new SpaceRequest(source => source.NewOwnSpace()));
    private readonly Dictionary<Configuration, ulong[]> _encoded = [];

    /// <param name="state">An initial one, or the target of a step that was given before.</param>
    public HashSet<(string Label, Configuration Target)> Of(Configuration state)
    {
        var steps = new Successors();
        fixed (ulong* words = _encoded.GetValueOrDefault(state) ?? _model.StartWith(state.Valuation))
            _space.Expand(words, steps);

        var kept = new HashSet<(string, Configuration)>();
        for (var step = new SuccessorCursor(steps, _model.Shape); step.MoveNext(); )
        {
            var target = _model.Decode(step.Target.ToArray());
            _encoded.TryAdd(target, step.Target.ToArray());
            kept.Add((_model.Labels.Spell(step.Label), target));
        }

        GC.KeepAlive(steps);
        return kept;
    }
}
