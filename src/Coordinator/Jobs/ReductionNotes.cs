using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.PartialOrder;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Symmetry;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>Tells a user where a reduction does nothing, and where one would help.</summary>
internal static class ReductionNotes
{
    /// <summary>One for each reduction that was asked for and has nothing to do.</summary>
    public static IEnumerable<string> Idle(JobProgram program)
    {
        if (program.Find<PartialOrderReduction>() is { IsIdle: true })
        {
            yield return program.Encoding == StateEncoding.Packed
                ? "--por changes nothing here: each step shares a cell with another component, or a prop can see it"
                : "--por changes nothing here: it needs the packed encoding";
        }

        if (program.Find<SymmetryReduction>() is { IsIdle: true })
            yield return "--symmetry changes nothing here: no state has a value of a 'symmetric(N)' type";
    }

    /// <summary>For a job that has met a limit. Null if it runs with every reduction that applies to it.</summary>
    public static async Task<string?> AtLimitAsync(JobDefinition definition, JobProgram program, CancellationToken stop)
    {
        var suitsPartialOrder =
            program.Find<PartialOrderReduction>() is null && await SuitsPartialOrderAsync(program, stop);
        return (suitsPartialOrder, definition.SuitsSymmetry) switch
        {
            (true, true) => "--por and --symmetry apply to this job, and a new one with both may need far fewer states",
            (true, false) => "--por applies to this job, and a new one with it may need far fewer states",
            (false, true) => "--symmetry applies to this job, and a new one with it may need far fewer states",
            _ => null,
        };
    }

    // The job may have run out of memory, so its advice must do with little, or be left out.
    private static async Task<bool> SuitsPartialOrderAsync(JobProgram program, CancellationToken stop)
    {
        const long MostBytes = 32 << 20;
        try
        {
            return await new WorkBudget(MostBytes, "no advice", stop).RunAsync(() =>
                ReducedProgram.SuitsPartialOrder(program)
            );
        }
        catch (Exception e) when (e is MemoryLimitException or OperationCanceledException)
        {
            return false;
        }
    }
}
