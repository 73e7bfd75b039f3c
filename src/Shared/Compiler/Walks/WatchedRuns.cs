using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Products;
using GlobalVars.Compiler.Programs;

namespace GlobalVars.Compiler.Walks;

/// <summary>
/// All runs of a product that go with one walk in the model's own graph. The dice choose the model's steps alone. So
/// every watcher sees every walk, and one that must guess takes all its guesses. For one thread at a time.
/// </summary>
internal sealed class WatchedRuns(JobProgram program, Product product, StateSpace space)
{
    private readonly Run _run = new(program, space, Enumerable.Range(0, program.Equations!.Properties.Length));
    private Nodes _now = new();
    private Nodes _next = new();
    private Way? _failed;

    /// <summary>Whether it keeps the ways of the runs, for <see cref="FailedWalk"/>.</summary>
    public bool KeepsWays { get; set; }

    /// <summary>That of the run which has failed. Null if none has.</summary>
    public Walk? FailedWalk()
    {
        if (_failed is not { } way)
            return null;

        var back = new Walk(way.State);
        for (; way.Before is not null; way = way.Before)
            back.Add(way.Label, way.Before.State);

        return back.Reverse();
    }

    public void Clear()
    {
        _now.Clear();
        _failed = null;
    }

    /// <summary>Starts the watchers, by the jumps from a seed that has been looked at.</summary>
    public void Enter(Run walk)
    {
        var start = KeepsWays ? new Way(Before: null, LabelId.Tau, walk.State.ToArray()) : null;
        for (var edges = new SuccessorCursor(walk.Steps, program.Shape); edges.MoveNext(); )
        {
            if (edges.Label == product.Labels.Jump)
                _now.Add(walk.NodeAfter(edges), start?.Then(edges));
        }
    }

    /// <summary>Judges the runs in the walk's present state, and has them follow its next step.</summary>
    /// <param name="place">Of that among the walk's steps. Null if it takes no more.</param>
    public Finding? Follow(Run walk, int? place)
    {
        // A watcher that goes by changes has no edge for a step that changes nothing.
        var isIdle = place is not null && product.AgreeOnSource(walk.State, walk.TargetOf(place.Value));
        _next.Clear();
        for (var node = 0; node < _now.Rows.Count; node++)
        {
            WorkBudget.CheckStop();
            var way = _now.Ways[node];
            _run.Resume(_now.Rows[node]);
            if (_run.Look() is { } finding)
            {
                _failed = way;
                return finding;
            }

            var isFollowed = false;
            for (var edges = new SuccessorCursor(_run.Steps, program.Shape); edges.MoveNext(); )
            {
                var isStep = place is not null && IsAlike(edges, walk, place.Value);
                if (isStep || edges.Label == product.Labels.Jump)
                    (isStep ? _next : _now).Add(_run.NodeAfter(edges), way?.Then(edges));

                isFollowed |= isStep;
            }

            if (isIdle && !isFollowed)
                _next.Add(_now.Rows[node], way);
        }

        (_now, _next) = (_next, _now);
        return null;
    }

    private unsafe bool IsAlike(in SuccessorCursor edge, Run walk, int place)
    {
        var labels = product.Labels;
        return edge.Label != labels.Jump
            && labels.Plain(edge.Label) == labels.Plain(walk.Steps.Labels[place])
            && product.AgreeOnSource(edge.Target, walk.TargetOf(place));
    }

    /// <summary>A path through the product, from its end.</summary>
    private sealed record Way(Way? Before, LabelId Label, ulong[] State)
    {
        public Way Then(in SuccessorCursor edge) => new(this, edge.Label, edge.Target.ToArray());
    }

    /// <summary>Different nodes of runs, each with the first way to it if those are kept.</summary>
    private sealed class Nodes
    {
        public RowNumbers Rows { get; } = new();

        public List<Way?> Ways { get; } = [];

        public void Add(ReadOnlySpan<ulong> node, Way? way)
        {
            if (Rows.Add(node) == Ways.Count)
                Ways.Add(way);
        }

        public void Clear()
        {
            Rows.Clear();
            Ways.Clear();
        }
    }
}
