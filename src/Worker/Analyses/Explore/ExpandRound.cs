using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>One breadth-first level: its states' successors go to their owners, which add the new ones.</summary>
internal sealed unsafe class ExpandRound : ChannelRound<StateRecord, StateCodec>
{
    // A slice ends at so many states, or so many words of successors.
    private const int SliceSize = 2048;

    private readonly Graph _graph;
    private readonly long _level;
    private readonly long _levelEnd;
    private readonly SentCache? _sent;

    // The successors of the last slice that are still to be sent, in the graph's buffer.
    private ulong* _unsent;
    private ulong* _unsentEnd;

    /// <param name="sent">For states of one word.</param>
    public ExpandRound(Graph graph, long level, SentCache? sent)
        : base(graph.Codec)
    {
        _graph = graph;
        _level = level;
        _levelEnd = graph.Levels.CountBefore(level + 1);
        _sent = sent;

        // A level that paused goes on where it was. One that follows a run of the scout starts past what that expanded.
        graph.Expanded = Math.Max(graph.Expanded, graph.Levels.CountBefore(level));
    }

    // A checkpoint counts a state as expanded, so all its successors must be with their owners by then.
    public override bool CanPause => !HasUnsent;

    private bool HasUnsent => _unsent < _unsentEnd;

    protected override bool Produce(Channel<StateRecord, StateCodec> channel, Tally tally)
    {
        if (!HasUnsent)
            ExpandSlice(tally);

        if (_graph.Shape.IsOneWord)
            SendToOwners<OneWord>(channel);
        else
            SendToOwners<AnyWidth>(channel);

        return HasUnsent || _graph.Expanded < _levelEnd;
    }

    protected override void Receive(Records<StateRecord, StateCodec> records, Tally tally)
    {
        var before = _graph.States.Count;
        _graph.States.AddAll(records);
        tally.States += _graph.Levels.EnterAllAfter(before, _level + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ExpandSlice(Tally tally)
    {
        var table = _graph.States;
        var space = _graph.Space;
        var successors = _graph.Successors;
        successors.Clear();

        using var counting = _graph.CountFor(tally);
        var states = new StateRange(_graph.Expanded, _levelEnd).Take(SliceSize);
        while (successors.Words < SliceSize && states.MoveNext())
        {
            ulong scratch;
            var before = successors.Count;
            var isSound = space.Expand(table.Read(states.Current, &scratch).Words, successors);
            if (!isSound)
                tally.FaultyStates++;
            else if (successors.Count == before)
                tally.Deadlocks++;
        }

        _graph.Expanded = states.Next;
        tally.Transitions += successors.Count;

        var words = _sent is null ? successors.Words : _sent.KeepUnsent(successors.Targets, successors.Count);
        _unsent = successors.Targets;
        _unsentEnd = successors.Targets + words;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SendToOwners<TRows>(Channel<StateRecord, StateCodec> channel)
        where TRows : struct, IRowPolicy
    {
        var shape = _graph.Shape;
        var sharding = _graph.Sharding;
        var next = _unsent;
        var end = _unsentEnd;
        while (next < end && channel.HasCredit)
        {
            var state = TRows.RowAt(shape, next);
            channel.Send(sharding.OwnerOf(state), new StateRecord(state));
            next += state.Length;
        }

        _unsent = next;
    }
}
