using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Explore;

/// <summary>Finds a shortest path to a run-time error by walking back through the levels.</summary>
internal static class FaultTracer
{
    /// <summary>Returns the error of the least faulty state in a level, for the caller to throw.</summary>
    public static async Task<RunTimeErrorException> TraceAsync(JobContext job, long faultyLevel)
    {
        job.Activity = new JobActivity("tracing");
        if (await Replica.IsWorthwhileAsync(job))
            await Replica.MoveToAsync(job, faultyLevel);

        var walk = job.IsOnOneShard
            ? await TraceAloneAsync(job, faultyLevel)
            : await TraceByLevelsAsync(job, faultyLevel);
        return new RunTimeErrorException(await job.ComputeAsync(() => new Replay(job.Program).Error(walk)));
    }

    private static async Task<Walk> TraceAloneAsync(JobContext job, long faultyLevel)
    {
        var result = await job.RunAsync(new TraceFaultAlone(faultyLevel));
        return await TrailReader.ReadAsync(job, result.Replies<TrailStart>().Single().State, steps: faultyLevel);
    }

    private static async Task<Walk> TraceByLevelsAsync(JobContext job, long faultyLevel)
    {
        var faulty = await LeastAsync<FaultyState>(job, new FindFault(faultyLevel));

        var stepsBack = new List<(ulong[], LabelId)>();
        var target = faulty.State;
        for (var level = faultyLevel - 1; level >= 0; level--)
        {
            var predecessor = await LeastAsync<Predecessor>(job, new FindPredecessor(level, target));
            stepsBack.Add((predecessor.State, predecessor.Label));
            target = predecessor.State;
        }

        return Walk.EndingIn(faulty.State, stepsBack);
    }

    private static async Task<T> LeastAsync<T>(JobContext job, Command search)
        where T : Reply, IComparable<T>
    {
        var result = await job.RunAsync(search);
        return result.Replies<T>().Min()
            ?? throw new InvalidOperationException($"No shard could answer {search.GetType().Name}.");
    }
}
