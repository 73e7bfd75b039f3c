using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Phases;

/// <summary>Has the shards build their in-edges, which every epoch that needs them does anew.</summary>
internal static class Linker
{
    /// <param name="linkFor">Makes the command, from the most states that any one shard has.</param>
    public static async Task LinkAsync(JobContext job, Func<long, Command> linkFor)
    {
        job.HasEdges = true;
        var activity = job.Activity;
        job.Activity = activity with { Phase = "linking" };

        var sizes = await job.RunAsync(new ReportSize());
        var mostStates = job.IsOnOneShard ? job.State.Exploration.States : sizes.Reports.Max(report => report.States);
        await job.RunAsync(linkFor(mostStates));
        await job.RunAsync(new SortLinks());
        job.Activity = activity;
    }
}
