using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Tests.Worker;

/// <summary>The channel between shards, with the test as every kernel and every receiver.</summary>
public sealed unsafe class ChannelTests : IDisposable
{
    private const int Shards = 5;
    private const long Limit = 8 << 20;

    private static readonly StateCodec Codec = new(StateShape.Variable);

    private readonly Arena _arena = new(new MemoryBudget(Limit, "full"));

    public void Dispose() => _arena.Free();

    [Fact]
    public void Records_of_any_size_arrive_whole_and_in_order_in_bounded_memory()
    {
        foreach (var dice in Dice.Cases(20))
        {
            _arena.Free();
            var outbox = Deliveries.NewOutbox(_arena, Shards);
            var channel = new Channel<StateRecord, StateCodec>(outbox, Codec);
            var (sent, received) = (NewLists(), NewLists());
            for (var i = 0; i < 1500; i++)
            {
                var to = new ShardId(dice.OneIn(2) ? 0 : dice.Below(Shards));
                var state = NewState(words: 1 + dice.Below(dice.OneIn(10) ? 8000 : 20), serial: i);
                sent[to.Value].Add(state);
                fixed (ulong* words = state)
                    channel.Send(to, new StateRecord(new Row(words, state.Length)));

                if (!channel.HasCredit)
                    Deliver(outbox, received);
            }

            outbox.SealAll();
            Deliver(outbox, received);
            Assert.All(sent.Zip(received), lists =>
                Assert.True(lists.First.Select(Digest).SequenceEqual(lists.Second.Select(Digest)))
            );

            // About five megabytes have gone through.
            Assert.InRange(_arena.Budget.Used, 1, 600 << 10);
        }
    }

    [Fact]
    public void A_buffer_that_the_budget_has_no_room_for_is_a_limit()
    {
        var outbox = Deliveries.NewOutbox(_arena, Shards);
        _arena.Charge(Limit);
        Assert.Equal(
            "full",
            Assert
                .Throws<MemoryLimitException>(() =>
                {
                    outbox.Reserve(ShardId.First, 8);
                })
                .Message
        );
    }

    [Fact]
    public void A_cursor_yields_without_credit_and_goes_on_where_it_was()
    {
        var edges = new InEdges<LabelTag>(_arena, states: 2, new EdgeFormat(sourceBits: 16, new FixedWidth(1)));
        for (var source = 0UL; source < 1000; source++)
            edges.Add(new GlobalStateId(source), new LabelTag(new LabelId(source % 7)), new StateId(1));
        Assert.False(edges.SortNextRange());

        var (cursor, credit, seen) = (edges.Into(new StateId(1)), new Credit(), new List<(ulong, ulong)>());
        for (var portions = 1; cursor.HasMore; portions++)
        {
            credit.IsLeft = true;
            while (cursor.MoveNext(credit))
            {
                seen.Add((cursor.Source.Value, cursor.Tag.Label.Value));
                credit.IsLeft = seen.Count % 100 != 0;
            }

            Assert.Equal(portions * 100, seen.Count);
        }

        Assert.Equal(Enumerable.Range(0, 1000).Select(source => ((ulong)source, (ulong)source % 7)), seen);
        Assert.False(edges.Into(new StateId(0)).HasMore);
    }

    [Fact]
    public void Work_in_slices_is_not_called_again_once_it_is_done()
    {
        var slices = 0;
        var round = Round.InSlices(() => ++slices < 3);

        var answers = Enumerable.Range(0, 5).Select(_ => round.Produce(Deliveries.NewOutbox(_arena, 1), new()));

        Assert.Equal([true, true, false, false, false], answers);
        Assert.Equal(3, slices);
    }

#if DEBUG
    // The test host turns a failed assertion into an exception.
    [Fact]
    public void The_kernels_assertions_are_on()
    {
        var outbox = Deliveries.NewOutbox(_arena, Shards);
        outbox.Credit.IsLeft = false;
        var channel = new Channel<StateRecord, StateCodec>(outbox, Codec);
        Assert.Contains(
            "without credit",
            Assert.ThrowsAny<Exception>(() => channel.Send(ShardId.First, default)).Message,
            StringComparison.Ordinal
        );
        Assert.ThrowsAny<Exception>(() => _arena.Allocate<int>(4)[4]);
    }
#endif

    private static List<ulong[]>[] NewLists() => [.. Enumerable.Range(0, Shards).Select(_ => new List<ulong[]>())];

    private static ulong[] NewState(int words, int serial) =>
        [
            (ulong)words,
            .. Enumerable.Range(1, words - 1).Select(word => (ulong)(word + serial) * StateHash.GoldenRatio),
        ];

    private static ulong Digest(ulong[] state)
    {
        fixed (ulong* words = state)
            return StateHash.Of(new Row(words, state.Length));
    }

    private static void Deliver(Outbox outbox, List<ulong[]>[] received) =>
        outbox.Deliver(
            (to, batch) =>
            {
                foreach (var record in new Records<StateRecord, StateCodec>(batch, Codec))
                    received[to.Value].Add(record.State.ToArray());
            }
        );
}
