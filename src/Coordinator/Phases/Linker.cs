using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Phases;

/// <summary>Has the shards build their in-edges. Edges are never checkpointed: making them is faster than reading them.</summary>
internal static class Linker
{
    public static async Task LinkAsync(JobContext job, long level, long? mostDegree)
    {
        var activity = job.Activity;
        job.Activity = activity with { Phase = "linking" };
        var sizes = await job.RunAsync(new ListStates(WithWords: false));
        await job.RunAsync(new Link(level, sizes.Reports.Max(r => r!.States), mostDegree));
        await job.RunAsync(new SealLinks());
        job.Activity = activity;
    }
}
