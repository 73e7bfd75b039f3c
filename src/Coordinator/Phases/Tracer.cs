using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Phases;

/// <summary>Finds a shortest path to a state by walking back through the levels.</summary>
internal sealed class Tracer(JobContext job)
{
    public async Task<RunTimeErrorException> ErrorAsync(long level) =>
        new(new Replay(job.Program).Error(await PathToFaultAsync(level)));

    public async Task<Walk> PathToFaultAsync(long level)
    {
        job.Activity = new Activity("tracing");
        var states = new List<Found> { await SearchAsync(new FindFault(level)) };
        while (--level >= 0)
            states.Add(await SearchAsync(new FindPredecessor(level, states[^1].State)));
        return Walk.FromBackwards(states);
    }

    private async Task<Found> SearchAsync(Command command) =>
        Found.Least((await job.RunAsync(command)).Replies)
        ?? throw new InvalidOperationException($"No shard could answer {command.GetType().Name}.");
}

/// <summary>A reachable state evaluates an error.</summary>
internal sealed class RunTimeErrorException(JobError error) : Exception(error.Message)
{
    public JobError Error { get; } = error;
}
