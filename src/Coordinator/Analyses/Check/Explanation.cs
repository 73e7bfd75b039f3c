using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>Puts the path that the shards have found for a verdict into words.</summary>
internal static class Explanation
{
    /// <param name="walk">As the job's graph has it.</param>
    /// <param name="isInDoubt">Whether the unexplored part of the graph may have a shorter one.</param>
    /// <returns>Also the path of the real model.</returns>
    public static async Task<(PropertyResult Result, Walk Real)> OfAsync(
        JobContext job,
        PropertyResult verdict,
        Walk walk,
        bool isInDoubt
    )
    {
        var real = await job.ComputeAsync(() => job.Program.Graph.Unwrap(walk));
        var notes = new WatcherNotes(job.Program, real);
        var offers = notes.NeedsOffers ? await OffersAsync(job, beforeJump: walk.States[^2]) : [];
        var replay = new Replay(job.Program);
        return (await job.ComputeAsync(() => notes.AddTo(replay.Explain(verdict, real, isInDoubt), offers)), real);
    }

    // The edges of an .aut file are only on the shards.
    private static async Task<LabelId[]> OffersAsync(JobContext job, ulong[] beforeJump)
    {
        var listed = await job.AskAsync<LabelList>(job.Sharding.OwnerOf(beforeJump), new ReadLabels(beforeJump));
        return Array.FindAll(listed.Labels, label => label < job.Program.Labels.EndOfSteps);
    }
}
