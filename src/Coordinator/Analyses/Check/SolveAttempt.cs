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

/// <summary>Solves props on the graph up to a level.</summary>
/// <param name="keepPlace">As for <see cref="SolvePasses"/>.</param>
internal sealed class SolveAttempt(
    JobContext job,
    long level,
    Occasion occasion,
    Edges edges,
    Action<SolveState> keepPlace
)
{
    private readonly EquationSystem _system = job.Program.Equations!;

    // Of the prop that is being solved.
    private bool _needsEdges;

    public long Level => level;

    public CheckEdges Links { get; } = new(job, level);

    public JustnessAdvice Advice { get; } = new(job);

    /// <summary>Whether all reachable states are expanded.</summary>
    public bool IsWhole { get; } = job.State.Exploration.IsComplete && level == job.State.Exploration.Level;

    /// <summary>Whether a step or an atom is a run-time error in some state.</summary>
    public bool HasFaults { get; private set; }

    public Knowledge Knowledge => IsWhole && !HasFaults ? Knowledge.Exact : Knowledge.Partial;

    /// <summary>The props that this graph decides, by their numbers.</summary>
    public Dictionary<int, bool> Verdicts { get; } = [];

    /// <summary>For each of those: the equation whose value its evidence shows.</summary>
    public Dictionary<int, EquationId> Explained { get; } = [];

    /// <summary>The props whose verdict or evidence was left out since edges are to be avoided.</summary>
    public List<int> NeedingEdges { get; } = [];

    public bool HasLeftWork => NeedingEdges.Count > 0;

    private SolvePasses Passes => field ??= new SolvePasses(job, new PlanRunner(job, Links, edges), keepPlace);

    /// <summary>Gives props their <see cref="Verdicts"/>, and leaves solved all that evidence for them needs.</summary>
    /// <param name="observed">All props that are still open, since the shards look at each state just once.</param>
    /// <param name="publish">Told of each verdict as soon as it is known.</param>
    public async Task SolveAsync(List<int> properties, List<int> observed, Action<int, bool> publish)
    {
        job.Activity = new JobActivity("solving", _system.Properties[properties[0]].Name, Passes.Rounds);
        await ObserveAsync(observed.SelectMany(number => _system.Properties[number].Roots));

        foreach (var number in properties)
        {
            var (name, root, _) = _system.Properties[number];
            job.Activity = new JobActivity("solving", name, Passes.Rounds);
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
        var needsBoth = occasion == Occasion.AtLimit || IsWhole || HasFaults || job.Program.Labels.HasSetEdges;
        return needsBoth || !_system.NeedsWholeGraph(root, verdict);
    }

    // In every seed. Null if that needs edges which are to be avoided.
    private async Task<bool?> HoldsAsync(EquationId root, Approximation approximation)
    {
        if (!await RunPassAsync([root], approximation))
            return null;

        var refuting = await job.RunAsync(new FindRefutingSeed(root, approximation));
        return !refuting.AnyReplied<Found>();
    }

    private async Task SolveEvidenceAsync(int number, bool verdict)
    {
        var property = _system.Properties[number];
        var finite = verdict ? null : property.Liveness?.WithoutLoops;
        var isFiniteEnough = finite is { } id && await DecideAsync(id) == false;
        var root = Explained[number] = isFiniteEnough ? finite!.Value : property.Explained;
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

        if (!verdict && !isFiniteEnough)
            await Advice.SolveAsync(number, DecideAsync);
    }

    private async Task<bool> RunPassAsync(IEnumerable<EquationId> roots, Approximation approximation)
    {
        var isSolved = await Passes.TryRunAsync(roots, approximation);
        _needsEdges |= !isSolved;
        return isSolved;
    }
}
