using GlobalVars.Protocol.Commands;

namespace GlobalVars.Worker.Channels;

/// <summary>
/// One shard's part in one command. Kernels implement it, as a <see cref="LocalRound"/> or a
/// <see cref="ChannelRound{TRecord, TFormat}"/>, and know nothing of actors, acks or barriers.
/// </summary>
internal abstract class Round
{
    /// <summary>
    /// How many small things, such as states, a kernel handles before it lets the shard take batches in.
    /// </summary>
    public const int Slice = 256;

    /// <summary>The same for edges.</summary>
    public const int EdgeSlice = 8 * Slice;

    /// <summary>A round with nothing left to do and nothing to say.</summary>
    public static Round Done { get; } = new Finished(null);

    /// <summary>Whether the round may stop before the next call of <see cref="Produce"/>, for a checkpoint.</summary>
    public virtual bool CanPause => true;

    /// <summary>Read whenever the shard reports, also at a pause.</summary>
    public virtual Reply? Reply => null;

    public static Round Answer(Reply? reply) => new Finished(reply);

    /// <summary>A round without batches. The function does one slice of work, and says whether there is more.</summary>
    public static Round InSlices(Func<bool> work, Func<Reply?>? reply = null) => new Sliced(work, reply);

    /// <summary>
    /// Does a short slice of work, and says whether there is more. It is called again after every batch.
    /// </summary>
    public abstract bool Produce(Outbox outbox, Tally tally);

    /// <summary>Takes in whole records. Those from one shard come in the order they were written.</summary>
    public abstract void Receive(RecordReader batch, Tally tally);

    private sealed class Finished(Reply? reply) : LocalRound
    {
        public override Reply? Reply => reply;

        protected override bool Work() => false;
    }

    private sealed class Sliced(Func<bool> work, Func<Reply?>? reply) : LocalRound
    {
        private bool _hasMore = true;
        public override Reply? Reply => reply?.Invoke();

        // A shard that is done is asked again when a round goes on after another shard's pause.
        protected override bool Work() => _hasMore = _hasMore && work();
    }
}

/// <summary>A round in which each shard works by itself.</summary>
internal abstract class LocalRound : Round
{
    public sealed override bool Produce(Outbox outbox, Tally tally) => Work();

    public sealed override void Receive(RecordReader batch, Tally tally) =>
        throw new InvalidOperationException($"{GetType().Name} expects no batches.");

    /// <summary>Does a short slice of work, and says whether there is more.</summary>
    protected abstract bool Work();
}

/// <summary>A round in which the shards send each other records of one type.</summary>
internal abstract class ChannelRound<TRecord, TFormat>(TFormat format) : Round
    where TRecord : struct, IRecord<TRecord, TFormat>
    where TFormat : struct
{
    public sealed override bool Produce(Outbox outbox, Tally tally) =>
        Produce(new Channel<TRecord, TFormat>(outbox, format), tally);

    public sealed override void Receive(RecordReader batch, Tally tally) =>
        Receive(new Records<TRecord, TFormat>(batch, format), tally);

    /// <summary>
    /// Works until a slice is done or credit runs out, and says whether there is more. It starts with credit.
    /// </summary>
    protected abstract bool Produce(Channel<TRecord, TFormat> channel, Tally tally);

    /// <summary>May leave work for <c>Produce</c>, but sends nothing itself.</summary>
    protected abstract void Receive(Records<TRecord, TFormat> records, Tally tally);
}
