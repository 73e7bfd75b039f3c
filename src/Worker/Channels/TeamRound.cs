using System.Diagnostics;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Worker.Channels;

/// <summary>The rounds of a team's shards for one command, which take turns on its thread.</summary>
internal sealed class TeamRound(int shards)
{
    // By shard. Null for one that has never had a round here.
    private readonly Member?[] _members = new Member[shards];
    private readonly Queue<Member> _mayHaveWork = [];
    private long _deadline;

    public bool MayHaveWork => _mayHaveWork.Count > 0;

    /// <param name="milliseconds">After this time a round that can pause does so.</param>
    public void Begin(int milliseconds)
    {
        Debug.Assert(!MayHaveWork);
        _deadline = Stopwatch.GetTimestamp() + (Stopwatch.Frequency * milliseconds / 1000);
    }

    public void Add(ShardId shard, Round round)
    {
        var member = _members[shard.Value] ??= new Member();
        member.Round = round;
        member.HasProduced = false;
        Wake(member);
    }

    public void Abandon()
    {
        _mayHaveWork.Clear();
        Array.Clear(_members);
    }

    public Reply? ReplyOf(ShardId shard) => _members[shard.Value]!.Round.Reply;

    /// <summary>Does one slice of the shard whose turn it is.</summary>
    public void Produce(Outbox outbox, Tally tally, long now)
    {
        var member = _mayHaveWork.Peek();

        // A round always gets one slice, so that it moves on however short its time is.
        var pauses = now > _deadline && member.HasProduced && member.Round.CanPause;
        if (pauses)
            tally.Unfinished++;

        member.HasProduced = true;
        member.IsQueued = !pauses && member.Round.Produce(outbox, tally);
        outbox.AfterProducing();
        if (!member.IsQueued)
            _mayHaveWork.Dequeue();
    }

    /// <summary>Gives the next shard its turn.</summary>
    public void Rotate()
    {
        if (_mayHaveWork.TryDequeue(out var member))
            _mayHaveWork.Enqueue(member);
    }

    public unsafe void Receive(Parcel parcel, Tally tally)
    {
        ulong scratch;
        var member = _members[parcel.To.Value]!;
        member.Round.Receive(parcel.NewReader(&scratch), tally);
        Wake(member);
    }

    private void Wake(Member member)
    {
        if (!member.IsQueued)
            _mayHaveWork.Enqueue(member);
        member.IsQueued = true;
    }

    private sealed class Member
    {
        public Round Round { get; set; } = Round.Done;

        public bool HasProduced { get; set; }

        public bool IsQueued { get; set; }
    }
}
