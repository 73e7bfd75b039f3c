using System.Numerics;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Programs;

namespace GlobalVars.Compiler.Walks;

/// <summary>A walk, and what is wrong at its end.</summary>
internal sealed record FailedWalk(Walk Walk, Finding Finding, bool IsShortest);

/// <summary>
/// Makes a shorter walk that fails as a given one does. A small breadth-first search finds the shortest, if that is
/// near. Otherwise stretches are left out, ever shorter ones, and the other steps are taken while they still can be.
/// Its bounds are on work and not on time, so the result is always the same.
/// </summary>
internal sealed unsafe class Shortener
{
    // Both in words of the targets that are worked out.
    private const long MostSearchWork = 1_000_000;
    private const long MostCuttingWork = 200_000_000;

    private readonly JobProgram _program;
    private readonly Finding _sought;
    private readonly Run _run;
    private long _work;

    private Shortener(JobProgram program, StateSpace space, Finding sought)
    {
        _program = program;
        _sought = sought;
        _run = new Run(program, space, sought.Property is { } property ? [property] : []);
    }

    public static FailedWalk Shorten(JobProgram program, StateSpace space, Walk walk, Finding finding)
    {
        var shortener = new Shortener(program, space, finding);
        return shortener.Search() ?? shortener.Cut(new FailedWalk(walk, finding, IsShortest: false));
    }

    // The bits that a step changes say who takes it, where its label does not.
    private static (int Shared, int Different) Compare(
        ReadOnlySpan<ulong> from,
        ReadOnlySpan<ulong> to,
        ulong[] modelFrom,
        ulong[] modelTo
    )
    {
        var (shared, different) = (0, Math.Abs(to.Length - from.Length - modelTo.Length + modelFrom.Length));
        var words = Math.Min(Math.Min(from.Length, to.Length), Math.Min(modelFrom.Length, modelTo.Length));
        for (var i = 0; i < words; i++)
        {
            var (changed, wanted) = (from[i] ^ to[i], modelFrom[i] ^ modelTo[i]);
            shared += BitOperations.PopCount(changed & wanted);
            different += BitOperations.PopCount(changed ^ wanted);
        }

        return (shared, different);
    }

    private bool IsSought(Finding finding) =>
        (finding.IsError, finding.Property) == (_sought.IsError, _sought.Property);

    private Finding? Look()
    {
        WorkBudget.Check();
        var finding = _run.Look();
        _work += _run.State.Length + _run.Steps.Words;
        return finding;
    }

    // Breadth-first through the nodes of the run.
    private FailedWalk? Search()
    {
        var nodes = new RowNumbers();
        var ways = new List<(int Parent, LabelId Label, int Words)>();
        void Add(ReadOnlySpan<ulong> node, int stateWords, int parent, LabelId label)
        {
            _work += node.Length;
            if (nodes.Add(node) == ways.Count)
                ways.Add((parent, label, stateWords));
        }

        foreach (var seed in _program.Seeds.TakeWhile(_ => _work < MostSearchWork))
            Add(_run.NodeAtStart(seed), seed.Length, parent: -1, LabelId.Tau);

        for (var next = 0; next < nodes.Count && _work < MostSearchWork; next++)
        {
            _run.Resume(nodes[next]);
            var finding = Look();
            if (finding is not null && IsSought(finding))
                return new FailedWalk(WayTo(next, nodes, ways), finding, IsShortest: true);

            for (var steps = new SuccessorCursor(_run.Steps, _program.Shape); finding is null && steps.MoveNext(); )
                Add(_run.NodeAfter(steps), steps.Target.Length, next, steps.Label);
        }

        return null;
    }

    private static Walk WayTo(int node, RowNumbers nodes, List<(int Parent, LabelId Label, int Words)> ways)
    {
        ulong[] StateOf(int number) => [.. nodes[number][..ways[number].Words]];

        var back = new Walk(StateOf(node));
        for (; ways[node].Parent >= 0; node = ways[node].Parent)
            back.Add(ways[node].Label, StateOf(ways[node].Parent));

        return back.Reverse();
    }

    private FailedWalk Cut(FailedWalk best)
    {
        for (var before = int.MaxValue; best.Walk.Length < before; )
        {
            before = best.Walk.Length;
            for (var stretch = (before + 1) / 2; stretch > 0; stretch = stretch > 4 ? stretch / 2 : stretch - 1)
                best = CutStretches(best, stretch);
        }

        return best;
    }

    private FailedWalk CutStretches(FailedWalk best, int stretch)
    {
        for (var first = 0; first < best.Walk.Length && _work < MostCuttingWork; )
        {
            if (Without(best.Walk, first, stretch) is { } shorter)
                best = shorter;
            else
                first += (stretch + 3) / 4;
        }

        return best;
    }

    // Null unless it still fails.
    private FailedWalk? Without(Walk model, int first, int stretch)
    {
        var walk = new Walk(model.States[0]);
        _run.StartAt(walk.Last);
        var finding = Look();
        for (var step = 0; step < model.Length && finding is null; step++)
        {
            if ((step >= first && step < first + stretch) || StepLike(model, step) is not { } place)
                continue;

            walk.Add(_run.Take(place), _run.State.ToArray());
            finding = Look();
        }

        return finding is not null && IsSought(finding) ? new FailedWalk(walk, finding, IsShortest: false) : null;
    }

    // The place of the present state's step that is most like one of the walk, if any is.
    private int? StepLike(Walk model, int step)
    {
        var (best, least) = ((int?)null, int.MaxValue);
        var label = model.Labels[step];
        for (var steps = new SuccessorCursor(_run.Steps, _program.Shape); steps.MoveNext(); )
        {
            if (steps.Label != label)
                continue;

            var (shared, different) = Compare(
                _run.State.Span,
                steps.Target.Span,
                model.States[step],
                model.States[step + 1]
            );
            var mayBeIt = label != LabelId.Tau || shared > 0 || different == 0;
            if (mayBeIt && different < least)
                (best, least) = (steps.Place, different);
        }

        return best;
    }
}
