using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>What a state tells the source of an edge into it, if that is in this class.</summary>
internal readonly record struct Notice(StateId State, ClaimSetId Claims, ulong Class, ulong Value)
    : IRecord<Notice, PlacingFormat>
{
    public int MostBytes => (2 * sizeof(uint)) + (2 * sizeof(ulong));

    /// <summary>The state comes first in each.</summary>
    public static int BytesIn(PlacingFormat format) =>
        sizeof(uint) + ClaimSetId.Bytes + format.Class.Bytes + format.Value.Bytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Notice Read(ref RecordReader reader, PlacingFormat format)
    {
        var state = reader.State();
        var claims = new ClaimSetId((uint)reader.Fixed(ClaimSetId.Width));
        var ofClass = reader.Fixed(format.Class);
        return new Notice(state, claims, ofClass, reader.Fixed(format.Value));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, PlacingFormat format)
    {
        writer.State(State);
        writer.Fixed(ClaimSetId.Width, Claims.Value);
        writer.Fixed(format.Class, Class);
        writer.Fixed(format.Value, Value);
    }
}

/// <summary>What flows backwards along the edges in one round of a <see cref="CycleSearch"/>.</summary>
internal interface IFlow
{
    /// <summary>The states of a word that have something to tell from the start.</summary>
    ulong Seed(long word);

    /// <summary>False if the source of an edge with this label is told nothing.</summary>
    bool Tells(LabelId label, ref Placing told);

    /// <summary>Whether the state now has more to tell.</summary>
    bool Take(Notice notice);

    /// <summary>Fetches what taking a notice for this state will read.</summary>
    void Prefetch(StateId state);
}

/// <summary>Passes notices backwards, until no state has more to tell.</summary>
internal sealed unsafe class FlowRound<TFlow>(CycleSearch search, TFlow flow)
    : ChannelRound<Notice, PlacingFormat>(search.Placings.Format)
    where TFlow : struct, IFlow
{
    private const int SliceWords = 256;
    private const int FewestTaken = 64;
    private const int TakesPerSlice = 128;

    private readonly StateQueue _queue = search.Queue;
    private readonly Placings _placings = search.Placings;

    // Later states mostly follow earlier ones, so it saves repeats to start from the last.
    private long _unseededWords = search.Candidates.Length;

    // States from the queue that have yet to tell, and what is left of the edges into the one before them.
    private readonly StateId[] _taken = new StateId[FewestTaken + Bits.PerWord];
    private int _nextTaken;
    private int _takenCount;
    private InEdgeCursor<LabelTag> _edges;
    private Placing _target;

    private bool HasUntold => _nextTaken < _takenCount || _edges.HasMore;

    protected override bool Produce(Channel<Notice, PlacingFormat> channel, Tally tally)
    {
        if (_unseededWords > 0)
        {
            for (var end = Math.Max(0, _unseededWords - SliceWords); _unseededWords > end; _unseededWords--)
                _queue.Add(_unseededWords - 1, flow.Seed(_unseededWords - 1));

            return true;
        }

        for (var takes = 0; takes < TakesPerSlice && channel.HasCredit && (HasUntold || !_queue.IsEmpty); takes++)
        {
            if (!HasUntold)
                TakeStates();

            TellPredecessors(channel);
        }

        return HasUntold || !_queue.IsEmpty;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Receive(Records<Notice, PlacingFormat> records, Tally tally)
    {
        const int Ahead = 32;
        var taker = flow;
        var noticeBytes = Notice.BytesIn(_placings.Format);
        var ahead = records.Reader.At;
        var end = ahead + records.Reader.BytesLeft;
        for (var i = 0; i < Ahead && ahead < end; i++, ahead += noticeBytes)
            taker.Prefetch(Unsafe.ReadUnaligned<StateId>(ahead));

        foreach (var notice in records)
        {
            if (ahead < end)
                taker.Prefetch(Unsafe.ReadUnaligned<StateId>(ahead));

            ahead += noticeBytes;
            if (taker.Take(notice))
                _queue.Add(notice.State);
        }
    }

    // The states in the queue are often far apart, so the edges of many are fetched together.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeStates()
    {
        var count = 0;
        while (count < FewestTaken && !_queue.IsEmpty)
        {
            for (var (word, states) = _queue.Take(); states != Bits.None; count++)
            {
                _taken[count] = Bits.TakeFirst(word, ref states);
                _placings.Prefetch(_taken[count]);
            }
        }

        (_nextTaken, _takenCount) = (0, count);
        search.Edges.Prefetch(_taken.AsSpan(0, count));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TellPredecessors(Channel<Notice, PlacingFormat> channel)
    {
        var sharding = search.Graph.Sharding;
        var inEdges = search.Edges;
        var teller = flow;
        var edges = _edges;
        while (true)
        {
            while (edges.MoveNext(channel.Credit))
            {
                var told = _target;
                if (teller.Tells(edges.Tag.Label, ref told))
                    channel.Send(
                        sharding.OwnerOf(edges.Source),
                        new Notice(sharding.Local(edges.Source), edges.Claims, told.Class, told.Value)
                    );
            }

            if (edges.HasMore || _nextTaken == _takenCount)
                break;

            var target = _taken[_nextTaken++];
            _target = _placings[target];
            edges = inEdges.Into(target);
        }

        _edges = edges;
    }
}
