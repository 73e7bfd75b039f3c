using System.Diagnostics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Solving;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>Whether an attempt may link the edges, which is most of what solving costs in time and memory.</summary>
internal enum Edges
{
    Allowed,
    Avoided,
}

/// <summary>
/// Runs the solve plans of one <see cref="SolveAttempt"/>.
/// <para>
/// A loop solves its inner fixpoints anew whenever its own have changed, which by itself doubles the work with each
/// level of alternation. So, as in Zielonka's algorithm, bits that need no solving are found by one propagation and
/// then <i>frozen</i>, which leaves the inner fixpoints a smaller problem or none. Take a greatest fixpoint.
/// </para>
/// <para>
/// Before an iteration, a bit that is true even if all inner fixpoints count as least ones is true in that iteration.
/// After it, a bit that is false is false for good, and so is every bit that follows from those.
/// </para>
/// </summary>
internal sealed class PlanRunner(JobContext job, CheckEdges links, Edges edges)
{
    // For each loop that is under way and has changed, by its depth.
    private readonly Dictionary<int, LoopProgress> _loops = [];

    private Approximation _approximation;
    private Action<int> _reach = _ => { };

    private enum LoopProgress
    {
        HasChanged,
        HasFrozen,
    }

    /// <summary>False if the plan was given up, since it needs edges that are to be avoided.</summary>
    /// <param name="reach">Told of the instruction that a checkpoint must go on from.</param>
    public async Task<bool> RunAsync(List<Instruction> plan, int first, Approximation approximation, Action<int> reach)
    {
        _approximation = approximation;
        _reach = reach;
        _loops.Clear();

        var endsOfOuterLoops = plan.Index()
            .Where(end => end.Item.Loop is { HasInnerLoops: true })
            .ToDictionary(end => end.Item.Loop!.Start, end => end.Index);

        int? step = first;
        while (step is { } now && now < plan.Count)
        {
            reach(now);
            step = endsOfOuterLoops.TryGetValue(now, out var end)
                ? await BeginIterationAsync(plan, end)
                : await RunAsync(plan[now], now);
        }

        if (step is null)
            await job.RunAsync(new Thaw(Layer: 0));

        return step is not null;
    }

    // What a loop has frozen for good, and what it has frozen for one iteration.
    private static int LastingLayer(Loop loop) => 2 * loop.Depth;

    private static int PassingLayer(Loop loop) => LastingLayer(loop) + 1;

    // These three return the next step, or null if they need edges that are to be avoided.
    private async Task<int?> RunAsync(Instruction instruction, int step)
    {
        var (operation, equations, fixpoint, _) = instruction;
        switch (operation)
        {
            case Operation.Reset:
                await RunWordRoundAsync(new Reset(equations, fixpoint, _approximation));
                return step + 1;
            case Operation.Evaluate:
                await RunWordRoundAsync(new Evaluate(equations, _approximation));
                return step + 1;
            case Operation.Propagate:
                return await TryPropagateAsync(equations, fixpoint, step) ? step + 1 : null;
            case Operation.Iterate:
                return await EndIterationAsync(instruction, step);
            case Operation.ResetCycles:
                await RunWordRoundAsync(new ResetCycles(equations[0], _approximation));
                return step + 1;

            case Operation.FindCycles when edges == Edges.Avoided:
                return null;

            case Operation.FindCycles:
                await new CycleFinder(job, links).FindAsync(equations[0], _approximation, afterPass: () =>
                    _reach(step)
                );
                return step + 1;

            default:
                throw new UnreachableException();
        }
    }

    private async Task<int?> BeginIterationAsync(List<Instruction> plan, int end)
    {
        var loop = plan[end].Loop!;
        EquationId[] inner = [.. loop.Component.Except(plan[end].Equations)];
        var opposite = plan[end].Fixpoint.Under(Polarity.Negative);

        await RunWordRoundAsync(new Reset(inner, opposite, _approximation));
        if (!await TryPropagateAsync(inner, opposite, loop.Start))
            return null;

        var isAnyOpen = await FreezeAsync(inner, opposite, PassingLayer(loop));
        return isAnyOpen ? await RunAsync(plan[loop.Start], loop.Start) : end;
    }

    private async Task<int?> EndIterationAsync(Instruction instruction, int step)
    {
        var loop = instruction.Loop!;
        if (loop.HasInnerLoops)
            await job.RunAsync(new Thaw(PassingLayer(loop)));

        var evaluated = await RunWordRoundAsync(new Evaluate(instruction.Equations, _approximation));
        if (!evaluated.AnyReplied<ValuesChanged>())
            return await LeaveAsync(loop, step);

        // The inner fixpoints are out of date now, so this instruction must not be the first after a restore.
        _reach(loop.Start);

        // Most loops of a single alternation end with their second iteration, and then freezing would not pay.
        var isSingle = loop is { Depth: 0, HasInnerLoops: false };
        if (isSingle && _loops.TryAdd(loop.Depth, LoopProgress.HasChanged))
            return loop.Start;

        if (!await TryPropagateAsync(loop.Component, instruction.Fixpoint, loop.Start))
            return null;

        _loops[loop.Depth] = LoopProgress.HasFrozen;
        var isAnyOpen = await FreezeAsync(loop.Component, instruction.Fixpoint, LastingLayer(loop));
        return isAnyOpen ? loop.Start : await LeaveAsync(loop, step);
    }

    private async Task<int> LeaveAsync(Loop loop, int end)
    {
        if (_loops.Remove(loop.Depth, out var progress) && progress == LoopProgress.HasFrozen)
            await job.RunAsync(new Thaw(LastingLayer(loop)));

        return end + 1;
    }

    // True if any bit of the equations is left open.
    private async Task<bool> FreezeAsync(EquationId[] equations, FixpointKind fixpoint, int layer)
    {
        var frozen = await job.RunAsync(new Freeze(equations, fixpoint, _approximation, layer));
        return frozen.AnyReplied<BitsLeftOpen>();
    }

    // A checkpoint in between would hold half of the new values, and an iteration could then miss that they changed.
    private async Task<RoundResult> RunWordRoundAsync(Command command)
    {
        await job.Epoch.SafePointAsync();
        return await job.RunAtomicallyAsync(command);
    }

    /// <param name="step">Where a checkpoint that is taken meanwhile goes on.</param>
    private async Task<bool> TryPropagateAsync(EquationId[] equations, FixpointKind fixpoint, int step)
    {
        var started = await job.RunAsync(new StartPropagation(equations, fixpoint, _approximation));
        if (!started.AnyReplied<FlipsPending>())
            return true;
        if (edges == Edges.Avoided)
            return false;

        await links.LinkAsync();

        var slice = await job.RunSliceAsync(new Propagate());
        while (!slice.IsFinished)
        {
            _reach(step);
            await job.Epoch.SafePointAsync();
            slice = await job.RunSliceAsync(new Continue());
        }

        return true;
    }
}
