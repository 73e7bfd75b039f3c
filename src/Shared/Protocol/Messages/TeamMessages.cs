using GlobalVars.Protocol.Ids;

namespace GlobalVars.Protocol.Messages;

/// <summary>
/// A message that may cross between nodes. Only those of this assembly do: see <see cref="WireFormat"/>.
/// </summary>
internal interface IWireMessage;

/// <summary>
/// One attempt at running a job. Every recovery raises the epoch, and messages of any other are ignored.
/// </summary>
/// <param name="Job">The job's unique id, which unlike its name is never used again.</param>
internal sealed record Attempt(string Job, int Epoch);

internal interface IJobMessage : IWireMessage
{
    Attempt Attempt { get; }
}

/// <summary>
/// What the shards of an epoch keep in the scratch folder. Each has more there than the one before. The numbers are
/// part of the stored format.
/// </summary>
internal enum InScratch
{
    Nothing,
    Edges,
    Everything,

    /// <summary>The same with less memory for sorting, which leaves more for buffers and for other jobs.</summary>
    EverythingSparingly,
}

/// <summary>Asks for a team of empty shards on the given worker. It is repeated until answered.</summary>
/// <param name="Shares">By worker. They give the <see cref="Teams"/>.</param>
/// <param name="MaxMemory">For all of the job's shards on one worker together; null leaves it to the worker.</param>
internal sealed record StartTeam(
    Attempt Attempt,
    TeamId Team,
    WorkerShare[] Shares,
    string Worker,
    long? MaxMemory,
    InScratch Scratch = InScratch.Nothing
) : IJobMessage;

/// <param name="Path">That of the team's actor.</param>
/// <param name="BrakePath">That of the actor which takes a <see cref="BreakOff"/> for it.</param>
internal sealed record TeamStarted(Attempt Attempt, TeamId Team, string Path, string BrakePath) : IJobMessage;

/// <summary>
/// For a team's brake: in the rounds up to this one, a slice of work that takes long is to fail as
/// <see cref="FailureKind.BrokenOff"/>. Any other goes on to its next pause.
/// </summary>
internal sealed record BreakOff(Attempt Attempt, long LastRound) : IJobMessage
{
    public const long EveryRound = long.MaxValue;
}

/// <summary>Gives a team the paths of all teams. Only the first team on each worker is sent the program.</summary>
internal sealed record MeetPeers(Attempt Attempt, string[] Paths, byte[]? Program) : IJobMessage;

internal enum FailureKind
{
    /// <summary>The shard is gone or broken. Another epoch may succeed.</summary>
    Crash,

    /// <summary>A resource ran out. What the shard held when the round began is intact.</summary>
    Limit,

    /// <summary>The same, where the resource is memory.</summary>
    MemoryLimit,

    /// <summary>The store cannot be reached or written.</summary>
    Store,

    /// <summary>The job or the worker is to stop, and a slice of work did not end. It is as after a limit.</summary>
    BrokenOff,
}

internal static class FailureKinds
{
    public static bool IsLimit(this FailureKind kind) => kind is FailureKind.Limit or FailureKind.MemoryLimit;

    /// <summary>Whether it fails just its round, so that the shards can still be saved.</summary>
    public static bool SparesShards(this FailureKind kind) => kind.IsLimit() || kind == FailureKind.BrokenOff;
}

/// <summary>The memory that a job has on one worker.</summary>
/// <param name="Job">Its id.</param>
internal sealed record Holding(string Job, long Bytes);

/// <summary>Where a job has met a memory limit.</summary>
/// <param name="Holdings">If it is the worker's own limit: the job's, and all others there that are not tiny.</param>
/// <param name="IsOfScratch">Whether it is the scratch folder that has no room for what the memory cannot take.</param>
internal sealed record Shortage(string Worker, Holding[] Holdings, bool IsOfScratch);

/// <param name="Round">Zero before the first.</param>
internal sealed record ShardFailed(
    Attempt Attempt,
    long Round,
    FailureKind Kind,
    string Reason,
    Shortage? Shortage = null
) : IJobMessage;

/// <summary>Sent while a round is open, to tell a slow round from one that has lost a message.</summary>
internal sealed record Probe(Attempt Attempt, long Number) : IJobMessage;

/// <param name="Activity">Grows with every slice of work and every batch or ack taken in.</param>
internal sealed record ProbeReply(Attempt Attempt, long Number, long Activity) : IJobMessage;

internal sealed record ReleaseTeam(Attempt Attempt) : IJobMessage;
