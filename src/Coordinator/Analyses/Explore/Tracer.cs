using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Explore;

/// <summary>
/// Finds a shortest path to a state by walking back through the levels of exploration. That takes neither edges nor
/// pointers to parents. Of several paths, each step back takes the least.
/// </summary>
internal static class Tracer
{
    /// <summary>Returns the error of the least faulty state in a level, for the caller to throw.</summary>
    public static async Task<RunTimeErrorException> TraceFaultAsync(JobContext job, long faultyLevel)
    {
        job.Activity = new JobActivity("tracing");
        var faulty = (await job.RunAsync(new FindFault(faultyLevel))).Least<Found>();
        var walk = await WalkToAsync(job, faulty);
        return new RunTimeErrorException(await job.ComputeAsync(() => new Replay(job.Program).Error(walk)));
    }

    public static async Task<Walk> WalkToAsync(JobContext job, Found last)
    {
        var isOnReplica = await Replica.IsWorthwhileAsync(job);
        if (isOnReplica)
            await Replica.MoveToAsync(job, last.Level);

        var walk = (await WayBackAsync(job, last)).Reverse();
        if (isOnReplica)
            await Replica.LeaveAsync(job);

        if (last.Label is { } label)
            walk.Add(label, last.End);

        return walk;
    }

    private static async Task<Walk> WayBackAsync(JobContext job, Found last)
    {
        var back = new Walk(last.State);
        for (var level = last.Level - 1; level >= 0; level--)
        {
            var result = await job.RunAsync(new FindPredecessor(level, back.Last));
            if (job.IsOnOneShard)
                return await TrailReader.ReadAsync(job, last.State, steps: last.Level);

            var step = result.Least<Found>();
            back.Add(step.Label!.Value, step.State);
        }

        return back;
    }
}
