using GlobalVars.Protocol.Messages;

namespace GlobalVars.Worker.Rounds;

/// <summary>One shard's part in one command. Kernels implement it, and know nothing of actors, credits or barriers.</summary>
internal abstract unsafe class Round
{
    /// <summary>Whether the round may stop between two calls of <see cref="Produce"/>, to be carried on later.</summary>
    public virtual bool CanPause => true;

    /// <summary>Read when the shard reports, which may be before other shards' batches have come in.</summary>
    public virtual byte[]? Reply => null;

    /// <summary>Does a short slice of work, and says whether there is more. It is called again after every batch.</summary>
    public virtual bool Produce(Outbox outbox, Tally tally) => false;

    /// <summary>Takes in whole records. Batches from one shard come in the order they were written.</summary>
    public virtual void Receive(byte* at, byte* end, Tally tally) =>
        throw new InvalidOperationException($"{GetType().Name} expects no batches.");
}

/// <summary>A round that a shard finishes at once and by itself.</summary>
internal sealed class Answer(byte[]? reply = null, long count = 0) : Round
{
    public override byte[]? Reply => reply;

    public static Answer After(Action work)
    {
        work();
        return new Answer();
    }

    public override bool Produce(Outbox outbox, Tally tally)
    {
        tally.Count += count;
        return false;
    }
}

/// <summary>A round whose state lies in the kernel that makes it.</summary>
internal sealed unsafe class CallbackRound(
    Func<Outbox, Tally, bool> produce,
    CallbackRound.Receiver? receive = null,
    Func<byte[]?>? reply = null
) : Round
{
    internal delegate void Receiver(byte* at, byte* end);

    public override byte[]? Reply => reply?.Invoke();

    public override bool Produce(Outbox outbox, Tally tally) => produce(outbox, tally);

    public override void Receive(byte* at, byte* end, Tally tally) => receive!(at, end);
}

/// <summary>A round without batches, written as an iterator that yields after each slice. The last value makes the reply.</summary>
internal sealed class StepRound<T>(IEnumerable<T> slices, Func<T?, byte[]?> reply) : Round
{
    private readonly IEnumerator<T> _slices = slices.GetEnumerator();
    private T? _last;

    public override byte[]? Reply => reply(_last);

    public override bool Produce(Outbox outbox, Tally tally)
    {
        if (!_slices.MoveNext())
            return false;
        _last = _slices.Current;
        return true;
    }
}
