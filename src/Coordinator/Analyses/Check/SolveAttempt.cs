using System.Diagnostics;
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

    /// <summary>The job is at its limit. Everything is tried, and no checkpoint holds the solving.</summary>
    AtLimit,
}

/// <summary>
/// Solves props on the graph up to a level. It takes a few <i>passes</i>, each a solve plan for some equations in one
/// approximation. After a restore it goes through the same passes, and skips what the checkpoint says is done.
/// </summary>
internal sealed class SolveAttempt(JobContext job, long level, Occasion occasion)
{
    private readonly EquationSystem _system = job.Program.Equations!;
    private readonly SolveState _restored = job.State.Check!.Solving ?? new SolveState(Pass: 0, Step: 0, Rounds: 0);
    private readonly HashSet<EquationId> _solvedUnder = [];
    private readonly HashSet<EquationId> _solvedOver = [];
    private long _rounds;
    private int _passes;
    private bool _isLinked;

    public long Level => level;

    /// <summary>Whether all reachable states are expanded.</summary>
    public bool IsWhole { get; } = job.State.Exploration.IsComplete && level == job.State.Exploration.Level;

    /// <summary>Whether a step or an atom is a run-time error in some state.</summary>
    public bool HasFaults { get; private set; }

    public Knowledge Knowledge => IsWhole && !HasFaults ? Knowledge.Exact : Knowledge.Partial;

    /// <summary>Gives each prop its verdict, or null, and leaves solved all that evidence for it needs.</summary>
    public async Task<List<(int Property, bool? Holds)>> SolveAsync(List<int> properties)
    {
        _rounds = _restored.Rounds;
        job.Activity = new JobActivity("solving", _system.Properties[properties[0]].Name, _rounds);
        await ObserveAsync(properties.Select(number => _system.Properties[number].Root));

        var verdicts = new List<(int, bool?)>();
        foreach (var number in properties)
        {
            var (name, root) = _system.Properties[number];
            job.Activity = new JobActivity("solving", name, _rounds);

            var holds = await DecideAsync(root);
            if (holds is { } verdict)
                await SolveEvidenceAsync(root, verdict);
            verdicts.Add((number, holds));
        }

        return verdicts;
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

        if (IsWorthTrying(root, verdict: false) && !await HoldsAsync(root, Approximation.Over))
            return false;

        if (IsWorthTrying(root, verdict: true) && await HoldsAsync(root, Approximation.Under))
            return true;

        return null;
    }

    // A search for a fault needs both approximations, whatever they decide.
    private bool IsWorthTrying(EquationId root, bool verdict)
    {
        var needsBoth = occasion == Occasion.AtLimit || IsWhole || HasFaults || job.Program.Composite is not null;
        return needsBoth || !_system.NeedsWholeGraph(root, verdict);
    }

    private async Task<bool> HoldsAsync(EquationId root, Approximation approximation)
    {
        await RunPassAsync([root], approximation);

        var initial = job.Program.Initial;
        var value = await job.AskAsync<ValueInState>(
            job.Sharding.OwnerOf(initial),
            new ReadValue(initial, root, approximation)
        );
        return value.Holds;
    }

    private async Task SolveEvidenceAsync(EquationId root, bool verdict)
    {
        var map = job.Program.Evidence(EvidenceMap.GoalFor(verdict));
        if (!map.HasSteps(root))
            return;

        var onTheWay = map.Reachable(root);
        await RunPassAsync(onTheWay, Approximation.Under);
        if (Knowledge == Knowledge.Partial)
            await RunPassAsync(onTheWay, Approximation.Over);
    }

    // The number and order of the passes is part of the stored format, since a checkpoint holds a place in them.
    private async Task RunPassAsync(IEnumerable<EquationId> roots, Approximation approximation)
    {
        var pass = _passes++;
        var solved = approximation == Approximation.Under ? _solvedUnder : _solvedOver;
        var unsolved = _system.Reachable(roots);
        unsolved.ExceptWith(solved);
        solved.UnionWith(unsolved);
        if (pass < _restored.Pass)
            return;

        var plan = SolvePlan.For(_system, unsolved);
        var step = pass == _restored.Pass ? _restored.Step : 0;
        while (step < plan.Count)
        {
            var instruction = plan[step];
            Reach(pass, step);
            var goesBack = await RunAsync(instruction, approximation, atPause: () => Reach(pass, step));
            step = goesBack ? instruction.LoopStart : step + 1;
        }

        Reach(pass + 1, step: 0);
    }

    // True if it is an iteration that has changed something.
    private async Task<bool> RunAsync(Instruction instruction, Approximation approximation, Action atPause)
    {
        var (operation, equations, fixpoint, _) = instruction;
        switch (operation)
        {
            case Operation.Reset:
                await job.RunAsync(new Reset(equations, fixpoint, approximation));
                return false;
            case Operation.Propagate:
                var started = await job.RunAsync(new StartPropagation(equations, fixpoint, approximation));
                if (started.AnyReplied<FlipsPending>())
                    await PropagateAsync(atPause);
                return false;
            case Operation.Evaluate or Operation.Iterate:
                var evaluated = await job.RunAsync(new Evaluate(equations, approximation));
                return operation == Operation.Iterate && evaluated.AnyReplied<ValuesChanged>();
            default:
                throw new UnreachableException();
        }
    }

    private async Task PropagateAsync(Action atPause)
    {
        if (!_isLinked)
            await Linker.LinkAsync(job, mostStates => new LinkByLabel(level, mostStates));
        _isLinked = true;

        var slice = await job.RunSliceAsync(new Propagate());
        while (!slice.IsFinished)
        {
            atPause();
            await job.Epoch.SafePointAsync();
            slice = await job.RunSliceAsync(new Continue());
        }
    }

    // The count of rounds makes the state differ from that of the last checkpoint, even within one instruction.
    private void Reach(int pass, int step)
    {
        _rounds++;
        job.Activity = job.Activity with { Round = _rounds };
        if (occasion == Occasion.AtLimit)
            return;

        var check = job.State.Check! with { Solving = new SolveState(pass, step, _rounds) };
        job.State = job.State with { Check = check };
    }
}
