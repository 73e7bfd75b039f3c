using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Rounds;

/// <param name="Reports">Of the shards that the round involved, in the order of their ids.</param>
internal sealed record RoundResult(Tally Tally, RoundDone[] Reports)
{
    public bool IsFinished => Tally.Unfinished == 0;

    /// <summary>What those shards hold together.</summary>
    public long States => Reports.Sum(report => report.States);

    public IEnumerable<T> Replies<T>()
        where T : Reply => Reports.Select(report => report.Reply).OfType<T>();

    public bool AnyReplied<T>()
        where T : Reply => Array.Exists(Reports, report => report.Reply is T);
}

/// <summary>The shards of this epoch cannot finish the round.</summary>
internal sealed class EpochFailedException(FailureKind kind, string reason, long round = 0) : Exception(reason)
{
    public FailureKind Kind { get; } = kind;

    public long Round { get; } = round;
}
