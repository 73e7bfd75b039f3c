using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.PartialOrder;

/// <summary>
/// Picks one of a state's ample sets: the first that has a single step, or else the smallest. The choice depends on the
/// state alone, and is part of the stored format. For one thread at a time.
/// </summary>
internal sealed unsafe class AmpleChooser(Independence independence, GroupSteps groups)
{
    private readonly PrivateLoops _loops = new(independence, groups);
    private Successors _tried = new();

    /// <summary>The steps that were last chosen.</summary>
    public Successors Chosen { get; private set; } = new();

    public Trial Choose(ulong* state)
    {
        var best = Trial.Refused;
        foreach (var component in independence.Promising)
        {
            if (groups.IndependentIn(state, component) is not { IsPromising: true } local)
                continue;

            var trial = groups.Try(component, state, _tried);
            if (trial == Trial.Faulty)
                return trial;
            if (trial == Trial.Refused || (best != Trial.Refused && _tried.Count >= Chosen.Count))
                continue;

            // Without a list to wait for, a component may loop for ever. It gives way to the others once each time
            // round.
            if (local is { MayRecur: true, Bounds: [] } && _loops.IsAtRest(component, state, _tried.Targets))
                continue;

            best = trial;
            (Chosen, _tried) = (_tried, Chosen);
            if (Chosen.Count == 1)
                break;
        }

        return best;
    }

    /// <summary>Follows the first steps of one group. Its ranks do not depend on what the others do.</summary>
    private sealed class PrivateLoops(Independence independence, GroupSteps groups)
        : Lookahead(independence.Program.Shape, LongestLoop)
    {
        private const int LongestLoop = 1 << 10;

        private readonly Successors _steps = new();
        private int _component;

        public bool IsAtRest(int component, ulong* state, ulong* next)
        {
            _component = component;
            return PlaceOf(state, next) == CyclePlace.Leader;
        }

        protected override ulong RankOf(ulong* state) => independence.OwnBits[_component]!.HashOf(state);

        protected override bool TryAdvance(ulong* state)
        {
            if (groups.Try(_component, state, _steps) != Trial.AmpleAndRecurring)
                return false;

            var words = independence.Program.Shape.Words;
            new Row(_steps.Targets, words).Span.CopyTo(new Span<ulong>(state, words));
            return true;
        }
    }
}
