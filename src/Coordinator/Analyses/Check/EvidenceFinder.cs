using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Solving;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Evidence.Reasons;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>
/// Finds the path that explains a verdict.
/// <para>
/// One search gives a shortest way to where the evidence ends, or to an <i>anchor</i>: a place from which it can go on
/// for ever, as a counterexample to "eventually" must. Evidence of that kind is shown as a <i>lasso</i>, a path into a
/// loop. From an anchor a further search finds the nearest next one, and so on. There are only so many states, so some
/// state must come up twice at the same anchor, and the steps between its two visits are the loop. A search may also
/// come to an end after all, such as a deadlock, and then the path has no loop.
/// </para>
/// <para>If it ends in a state on a fair cycle, the <see cref="LoopFinder"/> adds the loop.</para>
/// </summary>
internal sealed class EvidenceFinder(JobContext job, SolveAttempt attempt)
{
    private readonly JobProgram _program = job.Program;

    /// <summary>The verdict, with its path if it has one to show.</summary>
    public async Task<PropertyResult> ExplainAsync(int number, bool holds)
    {
        var property = _program.Equations!.Properties[number];
        var verdict = new PropertyResult(property.Name, holds);
        var map = _program.Evidence(EvidenceMap.GoalFor(holds));
        var root = attempt.Explained[number];
        if (!map.HasSteps(root))
            return await WithoutStepsAsync(verdict, property);

        var mayBranch = map.MayBranchFrom(root);
        var lasso = await FindLassoAsync(map, root, Branches.Best);
        if (lasso is null && mayBranch)
            lasso = await FindLassoAsync(map, root, Branches.All);
        if (lasso is null)
            return await WithoutStepsAsync(verdict, property);

        var (explained, walk) = await Explanation.OfAsync(job, verdict, lasso.Walk, lasso.IsInDoubt);
        return await job.ComputeAsync(() =>
        {
            var real = lasso with { Walk = walk };
            if (mayBranch && !PathProof.Refutes(_program, root, real))
                explained = explained with { OneBranch = true };

            if (!holds)
                explained = explained with
                {
                    Because = Because.Of(ReasonFinder.Find(_program, property, root, walk, lasso.End)),
                };

            return property.Liveness is { } liveness
                ? new LivenessNotes(_program, liveness, real).AddTo(explained, attempt.Advice.UnderJustness(number))
                : explained;
        });
    }

    /// <summary>A nearest run-time error that an undecided prop depends on, if there is one.</summary>
    public async Task<JobError?> FindErrorAsync(EquationId root)
    {
        var hops = new HopFinder(job, SearchGoal.Fault, attempt.Knowledge);
        if (await hops.SearchAsync(state: null, root) is not { } found)
            return null;

        var system = _program.Equations!;
        var end = system[found.End];
        var atom = end is { Kind: EquationKind.Atom, Tag: null } ? system.Atoms[end.Atom] : null;
        return await job.ComputeAsync(() => new Replay(_program).Error(found.Walk, atom));
    }

    // Of several initial states, it still shows one in which the prop fails.
    private async Task<PropertyResult> WithoutStepsAsync(PropertyResult verdict, PropertyRoot property)
    {
        if (verdict.Holds == true)
            return verdict;

        var approximation = attempt.Knowledge == Knowledge.Exact ? Approximation.Under : Approximation.Over;
        var seed = (await job.RunAsync(new FindRefutingSeed(property.Root, approximation))).Least<Found>().State;
        var end = await FalsePartAsync(property.Root, seed, approximation);
        var (shown, walk) = await Explanation.OfAsync(job, verdict, new Walk(seed), isInDoubt: false);
        var reason = await job.ComputeAsync(() => ReasonFinder.Find(_program, property, property.Root, walk, end));
        return (_program.HasSeveralInitialStates ? shown : verdict) with { Because = Because.Of(reason) };
    }

    // Goes into the first conjunct that is false in the state, for as long as there is one.
    private async Task<EquationId> FalsePartAsync(EquationId id, ulong[] state, Approximation approximation)
    {
        var equation = _program.Equations![id];
        if (equation.Kind is not (EquationKind.And or EquationKind.Or))
            return id;

        foreach (var operand in _program.Evidence(SearchGoal.Counterexample).Next(id) ?? [])
        {
            var read = new ReadValue(state, operand, approximation);
            if (!(await job.AskAsync<ValueInState>(job.Sharding.OwnerOf(state), read)).Holds)
                return await FalsePartAsync(operand, state, approximation);
        }

        return id;
    }

    private async Task<Lasso?> FindLassoAsync(EvidenceMap map, EquationId root, Branches branches)
    {
        var hops = new HopFinder(job, map.Goal, attempt.Knowledge, branches);
        if (await hops.SearchAsync(state: null, root) is not { } first)
            return null;

        // Only the way to the first anchor claims to be shortest.
        var (walk, equation, _) = first;
        var isInDoubt = first.IsInDoubt && !map.IsAnchor(root);

        // For each state and anchor that the walk has passed: its length by then.
        var anchors = new Dictionary<(string State, EquationId Anchor), int>();
        if (map.IsAnchor(root))
            anchors[(string.Join(',', walk.States[0]), root)] = 0;

        while (map.IsAnchor(equation))
        {
            var place = (string.Join(',', walk.Last), equation);
            if (!anchors.TryAdd(place, walk.Length))
            {
                // Coming round without a step, as in nu X. X, shows no loop.
                walk.LoopStart = anchors[place] < walk.Length ? anchors[place] : null;
                RollBack(walk, earliest: anchors.Values.Min());
                return new Lasso(walk, equation, isInDoubt);
            }

            if (await hops.SearchAsync(walk.Last, equation) is not { } hop)
                return null;

            walk.Append(hop.Walk);
            equation = hop.End;
        }

        var endsOnCycle = _program.Equations![equation].AsksForCycles && IsShownByCycle(equation, map);
        if (endsOnCycle)
        {
            var isUnder = map.Value || attempt.Knowledge == Knowledge.Exact;
            var loops = new LoopFinder(
                job,
                attempt.Links,
                equation,
                isUnder ? Approximation.Under : Approximation.Over
            );
            walk.LoopStart = walk.Length;
            walk.Append(await loops.FindAsync(walk.Last));
        }

        return new Lasso(walk, equation, isInDoubt);
    }

    private bool IsShownByCycle(EquationId cycles, EvidenceMap map) =>
        (_program.Equations![cycles].Kind == EquationKind.FairCycle) == map.Value;

    // The same states can come round before the search knows it, at another equation or in another context.
    private void RollBack(Walk walk, int earliest)
    {
        ulong[] InnerAt(Index position) => _program.Graph.Unwrap(walk.States[position]).State;
        walk.RollBack(earliest, step =>
            walk.Labels[step] == walk.Labels[^1] && InnerAt(step).SequenceEqual(InnerAt(^2))
        );
    }
}
