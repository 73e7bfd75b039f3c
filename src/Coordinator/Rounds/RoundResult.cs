using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Rounds;

/// <param name="Reports">Of the shards that the round involved, in the order of their ids.</param>
internal sealed record RoundResult(Tally Tally, List<ShardReport> Reports)
{
    public bool IsFinished => Tally.Unfinished == 0;

    /// <summary>What those shards hold together.</summary>
    public long States => Reports.Sum(report => report.States);

    /// <summary>The teams whose workers have asked to be relieved.</summary>
    public List<TeamId> Leaving { get; } = [];

    /// <summary>The least that a team has reported.</summary>
    public double Headroom { get; private set; } = double.PositiveInfinity;

    /// <param name="byTeam">Null for a team that the round did not involve.</param>
    public static RoundResult Of(RoundDone?[] byTeam)
    {
        var result = new RoundResult(new Tally(), []);
        foreach (var done in byTeam)
        {
            if (done is null)
                continue;

            result.Tally.Add(done.Tally);
            result.Reports.AddRange(done.Reports);
            result.Headroom = Math.Min(result.Headroom, done.Headroom);
            if (done.WorkerIsLeaving)
                result.Leaving.Add(done.Team);
        }

        result.Reports.Sort((a, b) => a.Shard.Value.CompareTo(b.Shard.Value));
        return result;
    }

    /// <summary>For a search that some shard must be able to answer.</summary>
    public T Least<T>()
        where T : Reply, IComparable<T> =>
        Replies<T>().Min() ?? throw new InvalidOperationException($"No shard has replied with a {typeof(T).Name}.");

    public List<T> Replies<T>()
        where T : Reply
    {
        var replies = new List<T>(Reports.Count);
        foreach (var report in Reports)
        {
            if (report.Reply is T reply)
                replies.Add(reply);
        }

        return replies;
    }

    public bool AnyReplied<T>()
        where T : Reply => Reports.Exists(report => report.Reply is T);
}

/// <summary>The shards of this epoch cannot finish the round.</summary>
internal sealed class EpochFailedException(FailureKind kind, string reason, long round = 0) : Exception(reason)
{
    public FailureKind Kind { get; } = kind;

    public long Round { get; } = round;

    /// <summary>Null unless a worker lacks memory.</summary>
    public Shortage? Shortage { get; init; }
}
