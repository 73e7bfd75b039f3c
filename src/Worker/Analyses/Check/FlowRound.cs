using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>What a state tells the source of an edge into it, if that is in this class.</summary>
internal readonly record struct Notice(StateId State, ClaimSetId Claims, ulong Class, ulong Value)
    : IRecord<Notice, NoFormat>
{
    public unsafe int MostBytes => sizeof(Notice);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Notice Read(ref RecordReader reader, NoFormat format) => reader.Whole<Notice>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, NoFormat format) => writer.Whole(this);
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
}

/// <summary>Passes notices backwards, until no state has more to tell.</summary>
internal sealed unsafe class FlowRound<TFlow>(CycleSearch search, TFlow flow) : ChannelRound<Notice, NoFormat>(default)
    where TFlow : struct, IFlow
{
    private const int SliceWords = 256;

    private readonly StateQueue _queue = search.Queue;
    private readonly NativeArray<Placing> _placings = search.Placings;

    // Later states mostly follow earlier ones, so it saves repeats to start from the last.
    private long _unseededWords = search.Candidates.Length;

    // What is left of the word that was last taken from the queue, and of the edges into the state last taken from it.
    private (long Word, ulong States) _word;
    private InEdgeCursor<LabelTag> _edges;
    private Placing _target;

    private bool IsWithinWord => _word.States != Bits.None || _edges.HasMore;

    protected override bool Produce(Channel<Notice, NoFormat> channel, Tally tally)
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

    protected override void Receive(Records<Notice, NoFormat> records, Tally tally)
    {
        const int Ahead = 16;
        var ahead = records.GetEnumerator();
        for (var i = 0; i < Ahead && ahead.MoveNext(); i++)
            Cache.Prefetch(_placings.Start + ahead.Current.State.Value);

        foreach (var notice in records)
        {
            if (ahead.MoveNext())
                Cache.Prefetch(_placings.Start + ahead.Current.State.Value);

            Take(notice);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Take(Notice notice)
    {
        if (flow.Take(notice))
            _queue.Add(notice.State);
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
            Cache.Prefetch(_placings.Start + targets[count].Value);
        }

        search.Edges.Prefetch(targets[..count]);
    }

    private void TellPredecessors(Channel<Notice, NoFormat> channel)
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
