using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Solving;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Commands;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>Why the props are solved now.</summary>
internal enum Occasion
{
    /// <summary>More can be explored afterwards, so what this graph cannot decide is not tried.</summary>
    OnTheWay,

    /// <summary>The job is at a limit. Everything is tried, and no checkpoint holds the solving.</summary>
    AtLimit,
}

/// <summary>
/// Solves props on the graph up to a level. It takes a few <i>passes</i>, each a solve plan for some equations in one
/// approximation. After a restore it goes through the same passes, and skips what the checkpoint says is done.
/// </summary>
internal sealed class SolveAttempt(JobContext job, long level, Occasion occasion, Edges edges)
{
    private readonly EquationSystem _system = job.Program.Equations!;
    private readonly SolveState _restored = job.State.Check!.Solving ?? new SolveState(Pass: 0, Step: 0, Rounds: 0);

    private readonly HashSet<EquationId> _solvedUnder = [];
    private readonly HashSet<EquationId> _solvedOver = [];

    private long _rounds;
    private int _passes;

    // Of the prop that is being solved.
    private bool _needsEdges;

    public long Level => level;

    public CheckEdges Links { get; } = new(job, level);

    /// <summary>
    /// For the props that fail and admit every path: their verdicts under justness, as far as those are known.
    /// </summary>
    public Dictionary<int, bool> UnderJustness { get; } = [];

    /// <summary>Whether all reachable states are expanded.</summary>
    public bool IsWhole { get; } = job.State.Exploration.IsComplete && level == job.State.Exploration.Level;

    /// <summary>Whether a step or an atom is a run-time error in some state.</summary>
    public bool HasFaults { get; private set; }

    public Knowledge Knowledge => IsWhole && !HasFaults ? Knowledge.Exact : Knowledge.Partial;

    /// <summary>The props that this graph decides, by their numbers.</summary>
    public Dictionary<int, bool> Verdicts { get; } = [];

    /// <summary>The props whose verdict or evidence was left out since edges are to be avoided.</summary>
    public List<int> NeedingEdges { get; } = [];

    public bool HasLeftWork => NeedingEdges.Count > 0;

    private PlanRunner Plans => field ??= new PlanRunner(job, Links, edges);

    /// <summary>Gives props their <see cref="Verdicts"/>, and leaves solved all that evidence for them needs.</summary>
    /// <param name="observed">All props that are still open, since the shards look at each state just once.</param>
    /// <param name="publish">Told of each verdict as soon as it is known.</param>
    public async Task SolveAsync(List<int> properties, List<int> observed, Action<int, bool> publish)
    {
        _rounds = _restored.Rounds;
        job.Activity = new JobActivity("solving", _system.Properties[properties[0]].Name, _rounds);
        await ObserveAsync(observed.SelectMany(number => _system.Properties[number].Roots));

        foreach (var number in properties)
        {
            var (name, root, _) = _system.Properties[number];
            job.Activity = new JobActivity("solving", name, _rounds);
            _needsEdges = false;
            if (await DecideAsync(root) is { } verdict)
            {
                Verdicts[number] = verdict;
                publish(number, verdict);
                await SolveEvidenceAsync(number, verdict);
            }
            else
            {
                _needsEdges |= HasFaults && edges == Edges.Avoided;
            }

            if (_needsEdges)
                NeedingEdges.Add(number);
        }
    }

    private async Task ObserveAsync(IEnumerable<EquationId> roots)
    {
        var hasFaultyStates = job.State.Exploration.FaultyLevel < level;
        var observed = await job.RunAsync(new Observe(level, _system.ObservedBy(roots), hasFaultyStates));
        HasFaults = hasFaultyStates || observed.AnyReplied<AtomFaulted>();
    }

    private async Task<bool?> DecideAsync(EquationId root)
    {
        if (Knowledge == Knowledge.Exact)
            return await HoldsAsync(root, Approximation.Under);

        if (IsWorthTrying(root, verdict: false) && await HoldsAsync(root, Approximation.Over) == false)
            return false;
        if (IsWorthTrying(root, verdict: true) && await HoldsAsync(root, Approximation.Under) == true)
            return true;

        return null;
    }

    // A search for a fault needs both approximations, whatever they decide.
    private bool IsWorthTrying(EquationId root, bool verdict)
    {
        var needsBoth = occasion == Occasion.AtLimit || IsWhole || HasFaults || job.Program.Composite is not null;
        return needsBoth || !_system.NeedsWholeGraph(root, verdict);
    }

    // Null if that needs edges which are to be avoided.
    private async Task<bool?> HoldsAsync(EquationId root, Approximation approximation)
    {
        if (!await RunPassAsync([root], approximation))
            return null;

        var initial = job.Program.Initial;
        var value = await job.AskAsync<ValueInState>(
            job.Sharding.OwnerOf(initial),
            new ReadValue(initial, root, approximation)
        );
        return value.Holds;
    }

    private async Task SolveEvidenceAsync(int number, bool verdict)
    {
        var property = _system.Properties[number];
        var root = property.Explained;
        var map = job.Program.Evidence(EvidenceMap.GoalFor(verdict));
        if (!map.HasSteps(root))
            return;

        if (edges == Edges.Avoided)
        {
            _needsEdges = true;
            return;
        }

        var onTheWay = map.Reachable(root);
        await RunPassAsync(onTheWay, Approximation.Under);
        if (Knowledge == Knowledge.Partial)
            await RunPassAsync(onTheWay, Approximation.Over);

        if (!verdict && property.Liveness?.UnderJustness is { } just && await DecideAsync(just) is { } holds)
            UnderJustness[number] = holds;
    }

    // The number and order of the passes is part of the stored format, since a checkpoint holds a place in them.
    // False if the pass was given up.
    private async Task<bool> RunPassAsync(IEnumerable<EquationId> roots, Approximation approximation)
    {
        var pass = _passes++;
        var solved = approximation == Approximation.Under ? _solvedUnder : _solvedOver;
        var unsolved = _system.Reachable(roots);
        unsolved.ExceptWith(solved);

        if (pass >= _restored.Pass && !await RunPlanAsync(pass, SolvePlan.For(_system, unsolved), approximation))
        {
            _needsEdges = true;
            return false;
        }

        solved.UnionWith(unsolved);
        return true;
    }

    private async Task<bool> RunPlanAsync(int pass, List<Instruction> plan, Approximation approximation)
    {
        var first = pass == _restored.Pass ? SolvePlan.PlaceToResume(plan, _restored.Step) : 0;
        var isSolved = await Plans.RunAsync(plan, first, approximation, reach: step => Reach(pass, step));
        Reach(pass + 1, step: 0);
        return isSolved;
    }

    // The count of rounds makes the state differ from that of the last checkpoint, even within one instruction.
    private void Reach(int pass, int step)
    {
        _rounds++;
        job.Activity = job.Activity with { Round = _rounds };

        // An attempt that leaves passes out has no places that another could go on from.
        if (occasion == Occasion.AtLimit || edges == Edges.Avoided)
            return;

        var place = new SolveState(pass, step, _rounds, IsOnReplica: job.Venue == Venue.Replica);
        job.State = job.State with { Check = job.State.Check! with { Solving = place } };
    }
}
