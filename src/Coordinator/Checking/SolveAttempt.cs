using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Events;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Checking;

/// <summary>
/// Solves props on the graph up to a level. It takes a few passes, each over one solution and some roots. After a
/// restore it goes through the same passes, skipping what the checkpoint says is done.
/// </summary>
/// <param name="isLast">The job is at its limit: nothing is skipped as hopeless, and nothing is checkpointed.</param>
internal sealed class SolveAttempt(JobContext job, long level, bool isLast)
{
    private readonly EquationSystem _system = job.Program.Equations!;
    private readonly SolveState _restored = job.State.Check!.Solving ?? new SolveState(0, 0, 0);
    private readonly HashSet<int>[] _solved =
    [
        [],
        [],
    ];
    private long _rounds;
    private int _pass;
    private bool _isLinked;

    public long Level => level;

    public bool IsWhole { get; } = job.State.Exploration.IsComplete && level == job.State.Exploration.Level;

    public bool HasFaults { get; private set; }

    public bool IsExact => IsWhole && !HasFaults;

    /// <summary>Gives each prop its verdict, or null, and leaves solved all that evidence for it needs.</summary>
    public async Task<List<(int Property, bool? Holds)>> SolveAsync(List<int> properties)
    {
        int Root(int p) => _system.Properties[p].Root;
        var hasFaultyStates = job.State.Exploration.FaultyLevel < level;
        _rounds = _restored.Rounds;
        job.Activity = new Activity("solving", _system.Properties[properties[0]].Name, _rounds);
        var observed = await job.RunAsync(
            new Observe(level, _system.ObservedBy(properties.Select(Root)), hasFaultyStates)
        );
        HasFaults = hasFaultyStates || observed.Tally.Faults > 0;

        var tryAll = isLast || IsWhole || HasFaults || job.Program.Composite is not null;
        var verdicts = new List<(int, bool?)>();
        foreach (var p in properties)
        {
            job.Activity = new Activity("solving", _system.Properties[p].Name, _rounds);
            bool? holds = null;
            if (IsExact)
                holds = await ValueAsync(Root(p), optimistic: false);
            else if (
                (tryAll || !_system.NeedsWholeGraph(Root(p), false)) && !await ValueAsync(Root(p), optimistic: true)
            )
                holds = false;
            else if (
                (tryAll || !_system.NeedsWholeGraph(Root(p), true)) && await ValueAsync(Root(p), optimistic: false)
            )
                holds = true;
            verdicts.Add((p, holds));

            if (
                holds is not { } value
                || job.Evidence(value ? SearchGoal.Witness : SearchGoal.Counterexample) is var map
                    && !map.HasSteps(Root(p))
            )
                continue;
            await PassAsync(map.Reachable(Root(p)), optimistic: false);
            if (!IsExact)
                await PassAsync(map.Reachable(Root(p)), optimistic: true);
        }
        return verdicts;
    }

    private async Task<bool> ValueAsync(int root, bool optimistic)
    {
        await PassAsync([root], optimistic);
        var initial = job.Program.Seeds[0];
        return (
            await job.AskAsync(StateHash.Owner(initial, job.Rounds.Shards), new ReadValues(initial, [root], optimistic))
        ).As<bool>()[0];
    }

    private async Task PassAsync(IEnumerable<int> roots, bool optimistic)
    {
        var (pass, solved, unsolved) = (_pass++, _solved[optimistic ? 1 : 0], _system.Reachable(roots));
        unsolved.ExceptWith(solved);
        solved.UnionWith(unsolved);
        if (pass < _restored.Pass)
            return;
        var plan = SolvePlan.For(_system, unsolved);
        for (var step = pass == _restored.Pass ? _restored.Step : 0; step < plan.Count; )
        {
            var (operation, nodes, greatest, target) = plan[step];
            Reach(pass, step);
            var changed = (await job.RunAsync(new Solve((int)operation, nodes, greatest, optimistic))).Tally.Count > 0;
            if (operation == Operation.Propagate && changed)
                await SpreadAsync(pass, step);
            step = operation == Operation.Iterate && changed ? target : step + 1;
        }
        Reach(pass + 1, 0);
    }

    private async Task SpreadAsync(int pass, int step)
    {
        if (!_isLinked)
            await Linker.LinkAsync(job, level, null);
        _isLinked = true;
        for (
            Command command = new Spread();
            (await job.SliceAsync(command)).Tally.Unfinished > 0;
            command = new Carry()
        )
        {
            Reach(pass, step);
            await job.SafePointAsync();
        }
    }

    private void Reach(int pass, int step)
    {
        job.Activity = job.Activity with { Round = ++_rounds };
        if (!isLast)
            job.State = job.State with
            {
                Check = job.State.Check! with { Solving = new SolveState(pass, step, _rounds) },
            };
    }
}
