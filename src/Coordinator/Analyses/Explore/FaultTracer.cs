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
        var result = await job.RunAsync(new FindFault(faultyLevel));
        return await LevelTracer.WalkToAsync(job, result.Least<FaultyState>().State, faultyLevel);
    }
}
