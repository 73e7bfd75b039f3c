using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Branching;

/// <summary>Tells a state the region and the colour of one that it has a <c>tau</c> step to.</summary>
internal readonly record struct ColourOffer(StateId State, GlobalStateId Region, GlobalStateId Colour)
    : IRecord<ColourOffer, FixedWidth>
{
    public int MostBytes => sizeof(uint) + (2 * sizeof(ulong));

    public static ColourOffer Read(ref RecordReader reader, FixedWidth format)
    {
        var state = reader.State();
        var region = new GlobalStateId(reader.Fixed(format));
        var colour = new GlobalStateId(reader.Fixed(format));
        return new ColourOffer(state, region, colour);
    }

    public void Write(ref RecordWriter writer, FixedWidth format)
    {
        writer.State(State);
        writer.Fixed(format, Region.Value);
        writer.Fixed(format, Colour.Value);
    }
}

/// <summary>Passes the colours of <see cref="TauCycles"/> backwards, until none changes.</summary>
internal sealed class ColourRound(TauCycles cycles, InEdges<PlaceTag> inEdges, Sharding sharding)
    : ChannelRound<ColourOffer, FixedWidth>(inEdges.Format.Source)
{
    // The state that was last taken from the queue, and what is left of the edges into it.
    private StateId _offering;
    private InEdgeCursor<PlaceTag> _untold;

    protected override bool Produce(Channel<ColourOffer, FixedWidth> channel, Tally tally)
    {
        TellPredecessors(channel);
        for (var i = 0; i < Slice && !_untold.HasMore && cycles.HasQueued; i++)
        {
            _offering = cycles.TakeQueued();
            _untold = inEdges.Into(_offering);
            TellPredecessors(channel);
        }

        return _untold.HasMore || cycles.HasQueued;
    }

    protected override void Receive(Records<ColourOffer, FixedWidth> records, Tally tally)
    {
        foreach (var offer in records)
            cycles.Consider(offer);
    }

    private void TellPredecessors(Channel<ColourOffer, FixedWidth> channel)
    {
        while (_untold.MoveNext(channel.Credit))
        {
            if (!_untold.Tag.IsTau)
                continue;

            cycles.NoteStep(_untold.Source, _offering);
            channel.Send(sharding.OwnerOf(_untold.Source), cycles.OfferOf(_offering, sharding.Local(_untold.Source)));
        }
    }
}

/// <summary>Tells a state that a leader reaches it by <c>tau</c> steps.</summary>
internal readonly struct ClaimRecord(GlobalStateId leader, Row state) : IRecord<ClaimRecord, StateCodec>, IKeyedRecord
{
    public GlobalStateId Leader { get; } = leader;

    public Row Key { get; } = state;

    public int MostBytes => Varint.MostBytes + StateCodec.MostBytes(Key);

    public static ClaimRecord Read(ref RecordReader reader, StateCodec format)
    {
        var leader = new GlobalStateId(reader.Varint());
        return new ClaimRecord(leader, format.Read(ref reader));
    }

    public void Write(ref RecordWriter writer, StateCodec format)
    {
        writer.Varint(Leader.Value);
        format.Write(ref writer, Key);
    }
}

/// <summary>Searches forwards from each new leader of <see cref="TauCycles"/>, within its colour.</summary>
internal sealed class ClaimRound(TauCycles cycles, Graph graph) : ChannelRound<ClaimRecord, StateCodec>(graph.Codec)
{
    private StateRange _unexamined = graph.States.All;

    // What is left of the edges from the state that was last taken from the queue.
    private OutEdgeCursor _unsent;

    protected override bool Produce(Channel<ClaimRecord, StateCodec> channel, Tally tally)
    {
        foreach (var state in _unexamined.Take(Slice))
            cycles.Claim(state, leader: graph.Sharding.Global(graph.Self, state));

        TellSuccessors(channel);
        for (var i = 0; i < Slice && !_unsent.HasMore && cycles.HasQueued; i++)
        {
            _unsent = new OutEdgeCursor(graph, StateRange.Only(cycles.TakeQueued()));
            TellSuccessors(channel);
        }

        return _unexamined.HasMore || _unsent.HasMore || cycles.HasQueued;
    }

    protected override void Receive(Records<ClaimRecord, StateCodec> records, Tally tally)
    {
        var states = graph.States.IdsOf(records);
        var i = 0;
        foreach (var claim in records)
            cycles.Claim(states[i++], claim.Leader);
    }

    private void TellSuccessors(Channel<ClaimRecord, StateCodec> channel)
    {
        while (_unsent.MoveNext(channel.Credit))
        {
            if (_unsent.Label != LabelId.Tau)
                continue;

            var claim = new ClaimRecord(cycles.LeaderOf(_unsent.Source), _unsent.Target);
            channel.Send(graph.Sharding.OwnerOf(_unsent.Target), claim);
        }
    }
}

/// <summary>Tells a leader that it has one more member.</summary>
internal readonly record struct Membership(StateId Leader) : IRecord<Membership, NoFormat>
{
    public int MostBytes => sizeof(uint);

    public static Membership Read(ref RecordReader reader, NoFormat format) => new(reader.State());

    public void Write(ref RecordWriter writer, NoFormat format) => writer.State(Leader);
}

/// <summary>Has each leader of <see cref="TauCycles"/> count its members.</summary>
internal sealed class MembersRound(TauCycles cycles, Graph graph) : ChannelRound<Membership, NoFormat>(default)
{
    private StateRange _states = graph.States.All;

    protected override bool Produce(Channel<Membership, NoFormat> channel, Tally tally)
    {
        for (var i = 0; i < Slice && channel.HasCredit && _states.MoveNext(); i++)
        {
            var leader = cycles.LeaderOf(_states.Current);
            if (!cycles.IsLeader(_states.Current))
                channel.Send(graph.Sharding.OwnerOf(leader), new Membership(graph.Sharding.Local(leader)));
        }

        return _states.HasMore;
    }

    protected override void Receive(Records<Membership, NoFormat> records, Tally tally)
    {
        foreach (var membership in records)
            cycles.AddMember(membership.Leader);
    }
}
