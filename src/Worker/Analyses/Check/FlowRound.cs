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

    private readonly StateQueue _queue = search.Queue;
    private readonly Placings _placings = search.Placings;

    // Later states mostly follow earlier ones, so it saves repeats to start from the last.
    private long _unseededWords = search.Candidates.Length;

    // What is left of the word that was last taken from the queue, and of the edges into the state last taken from it.
    private (long Word, ulong States) _word;
    private InEdgeCursor<LabelTag> _edges;
    private Placing _target;

    private bool IsWithinWord => _word.States != Bits.None || _edges.HasMore;

    protected override bool Produce(Channel<Notice, PlacingFormat> channel, Tally tally)
    {
        if (_unseededWords > 0)
        {
            for (var end = Math.Max(0, _unseededWords - SliceWords); _unseededWords > end; _unseededWords--)
                _queue.Add(_unseededWords - 1, flow.Seed(_unseededWords - 1));

            return true;
        }

        for (var words = 0; words < SliceWords && channel.HasCredit && (IsWithinWord || !_queue.IsEmpty); words++)
        {
            if (!IsWithinWord)
                TakeWord();

            TellPredecessors(channel);
        }

        return IsWithinWord || !_queue.IsEmpty;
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

    // The states of a word are often few and far from the last, so their edges are fetched together.
    [SkipLocalsInit]
    private void TakeWord()
    {
        _word = _queue.Take();
        Span<StateId> targets = stackalloc StateId[Bits.PerWord];
        var count = 0;
        for (var states = _word.States; states != Bits.None; count++)
        {
            targets[count] = Bits.TakeFirst(_word.Word, ref states);
            _placings.Prefetch(targets[count]);
        }

        search.Edges.Prefetch(targets[..count]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TellPredecessors(Channel<Notice, PlacingFormat> channel)
    {
        var sharding = search.Graph.Sharding;
        var inEdges = search.Edges;
        var teller = flow;
        var (word, states) = _word;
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

            if (edges.HasMore || states == Bits.None)
                break;

            var target = Bits.TakeFirst(word, ref states);
            _target = _placings[target];
            edges = inEdges.Into(target);
        }

        _word = (word, states);
        _edges = edges;
    }
}
