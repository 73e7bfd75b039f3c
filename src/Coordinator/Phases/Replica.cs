using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Coordinator.Phases;

/// <summary>
/// Moves work on a deep and narrow graph to one shard. Each step along a path costs a message or a barrier between
/// shards, and such a graph has few states to share that cost. So the first shard explores it again by itself, which is
/// cheaper, and commands then go to that <i>replica</i>. It is bounded in size, and the results are the same.
/// </summary>
internal static class Replica
{
    private const long MostStates = 1 << 24;

    // With fewer levels than this, the barriers are soon over.
    private const int FewestLocalLevels = 1024;
    private const int FewestClusterLevels = 128;

    // One core does so many states in the time that a level costs in barriers.
    private const int MostLocalWidth = 64;
    private const int MostClusterWidth = 2048;

    // Generous figures for what an analysis takes beside the states themselves.
    private const long FixedBytes = 8 << 20;
    private const int BytesPerState = 64;
    private const int BytesPerEdge = 16;
    private const int EquationsPerByte = 2;

    public static bool IsInUse(JobContext job) => job.Detour is not null;

    /// <summary>Whether a replica would be faster, and fit in half of the first shard's spare memory.</summary>
    public static async Task<bool> IsWorthwhileAsync(JobContext job)
    {
        if (job.IsOnOneShard || !job.Program.CanExpandAnywhere || !IsDeepAndNarrow(job))
            return false;

        var explored = job.State.Exploration;
        var bytesPerState = BytesPerState + ((job.Program.Equations?.Count ?? 0) / EquationsPerByte);
        var needed =
            FixedBytes + job.Rounds.Memory + (explored.States * bytesPerState) + (explored.Transitions * BytesPerEdge);

        var spare = await job.AskAsync<SpareMemory>(ShardId.First, new ReportSpareMemory());
        return needed <= spare.Bytes / 2;
    }

    /// <param name="level">The last whose states are needed.</param>
    public static async Task MoveToAsync(JobContext job, long level)
    {
        job.Detour = command => new OnReplica(command);
        await job.RunAsync(new ExploreAlone(job.Program.Seeds, level));
    }

    /// <summary>Does nothing if the job is on its shards. The job's state must not depend on the replica.</summary>
    public static async Task LeaveAsync(JobContext job)
    {
        if (!IsInUse(job))
            return;

        job.Detour = null;
        await job.RunAsync(new DropReplica());
    }

    private static bool IsDeepAndNarrow(JobContext job)
    {
        var explored = job.State.Exploration;
        var (fewestLevels, mostWidth) = job.Rounds.Placement.IsLocal
            ? (FewestLocalLevels, MostLocalWidth)
            : (FewestClusterLevels, MostClusterWidth);
        return explored.Depth >= fewestLevels && explored.States <= Math.Min(MostStates, explored.Depth * mostWidth);
    }
}
