using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>A step from a fair component, which goes on there if its target is of this class.</summary>
internal readonly struct ComponentStep(ulong ofClass, Row target) : IRecord<ComponentStep, StateCodec>, IKeyedRecord
{
    public ulong Class { get; } = ofClass;

    public Row Key { get; } = target;

    public int MostBytes => sizeof(ulong) + StateCodec.MostBytes(Key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComponentStep Read(ref RecordReader reader, StateCodec format) =>
        new(reader.Whole<ulong>(), format.Read(ref reader));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, StateCodec format)
    {
        writer.Whole(Class);
        format.Write(ref writer, Key);
    }
}

/// <summary>Marks all that the fair roots reach within their classes.</summary>
internal sealed class MarkComponentsRound(CycleSearch search)
    : ChannelRound<ComponentStep, StateCodec>(search.Graph.Codec)
{
    private long _seededWords;

    // What is left of the word that was last taken from the queue, and of the steps of the state last taken from it.
    private (long Word, ulong States) _word;
    private OutEdgeCursor _steps;

    private bool HasMore => _steps.HasMore || _word.States != Bits.None || !search.Queue.IsEmpty;

    protected override bool Produce(Channel<ComponentStep, StateCodec> channel, Tally tally)
    {
        if (_seededWords < search.Candidates.Length)
        {
            for (var end = Math.Min(search.Candidates.Length, _seededWords + Slice); _seededWords < end; _seededWords++)
                Seed(_seededWords);

            return true;
        }

        for (var states = 0; states < Slice && HasMore && channel.HasCredit; states++)
        {
            if (!_steps.HasMore)
                TakeState();

            while (_steps.MoveNext(channel.Credit))
            {
                if (search.Steps.Matches(_steps.Label))
                    channel.Send(
                        search.Graph.Sharding.OwnerOf(_steps.Target),
                        new ComponentStep(search.Placings[_steps.Source].Class, _steps.Target)
                    );
            }
        }

        return HasMore;
    }

    protected override void Receive(Records<ComponentStep, StateCodec> records, Tally tally)
    {
        var targets = search.Graph.States.IdsOf(records);
        var i = 0;
        foreach (var step in records)
        {
            var target = targets[i++];
            if (search.Placings[target].Class == step.Class)
                Mark(target);
        }
    }

    private void Seed(long word)
    {
        for (var states = search.Candidates[word]; states != Bits.None; )
        {
            var state = Bits.TakeFirst(word, ref states);
            if (search.IsFairRoot(state))
                Mark(state);
        }
    }

    private void Mark(StateId state)
    {
        if (Bits.Contains(search.Marked, state))
            return;

        search.Marked[Bits.WordOf(state)] |= Bits.Only(state);
        search.Queue.Add(state);
    }

    private void TakeState()
    {
        if (_word.States == Bits.None)
            _word = search.Queue.Take();

        _steps = new OutEdgeCursor(search.Graph, StateRange.Only(Bits.TakeFirst(_word.Word, ref _word.States)));
    }
}
