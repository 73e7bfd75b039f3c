using CsCheck;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Keys;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Tests.Worker;

/// <summary>The compact forms of a shard's states, against plain lists and sets.</summary>
public sealed unsafe class CompactStateTests : IDisposable
{
    private readonly Arena _arena = new(new MemoryBudget(long.MaxValue, ""));

    private readonly Sandbox _box = new();
    private Spill? _spill;

    public void Dispose()
    {
        _arena.Free();
        _spill?.Files.Dispose();
        _box.Dispose();
    }

    // A set of all keys of some width has every pair that its slots might confuse.
    [Theory]
    [InlineData(1, 2)]
    [InlineData(15, 100)]
    [InlineData(20, 1 << 20)]
    [InlineData(22, 7_000)]
    [InlineData(23, 14_100)]
    public void A_key_set_tells_all_keys_of_its_width_apart(int bits, int members)
    {
        var set = KeySet.Of(_arena, KeySetSize.For(members, bits));
        var stride = Math.Max(1, (1 << bits) / members);
        var twin = Enumerable.Range(0, members).Select(i => (ulong)(i * stride)).ToHashSet();
        Assert.Equal(twin.Count, twin.Chunk(KeySet.MostAtOnce).Sum(keys => AddTo(set, keys).Length));

        // Past its room it must still be exact, by way of its table on the side.
        foreach (var keys in Enumerable.Range(0, 1 << bits).Select(key => (ulong)key).Chunk(KeySet.MostAtOnce))
            Assert.Equal(keys.Where(twin.Add), AddTo(set, keys).Select(place => keys[place]));
    }

    [Fact]
    public void A_key_set_that_has_moved_has_the_same_keys()
    {
        foreach (var dice in Dice.Cases(60))
        {
            var bits = dice.Pick(3, 17, 19, 21, 24, 26, 36, 41, 63, 64);
            var twin = new HashSet<ulong>();
            var set = KeySet.Of(_arena, KeySetSize.For(dice.Below(300), bits));
            for (var moves = 0; moves < 4; moves++)
            {
                var keys = dice.Draw(Gen.ULong.Uniform.Select(key => key >> (64 - bits)).Array[1 << (7 + (2 * moves))]);
                foreach (var some in keys.Concat(twin).ToArray().Chunk(KeySet.MostAtOnce))
                    Assert.Equal(some.Where(twin.Add), AddTo(set, some).Select(place => some[place]));

                var larger = KeySet.Of(_arena, KeySetSize.For(twin.Count + dice.Below(4 * twin.Count), bits));
                set.MoveInto(larger);
                set = larger;
            }

            _arena.Free();
        }
    }

    // Only large sets grow where they lie. These are overfull, so many keys are away from home or on the side.
    [Theory]
    [InlineData(23, 1.1)]
    [InlineData(30, 1.3)]
    [InlineData(44, 1.3)]
    [InlineData(64, 1.9)]
    public void A_key_set_that_has_grown_in_place_has_the_same_keys(int bits, double growth)
    {
        var slotBytes = KeySetSize.For(2_000_000, bits).SlotBytes;
        var set = KeySet.Of(_arena, new KeySetSize(Buckets: 70_001, slotBytes, bits));
        var (random, twin) = (new Random(bits), new HashSet<ulong>());
        ulong NewKey(int _) => ((ulong)random.NextInt64() ^ ((ulong)random.NextInt64() << 1)) >> (64 - bits);

        for (var times = 0; times < 2; times++)
        {
            while (twin.Count < set.Size.Room * 1.12)
            {
                ulong[] keys = [.. Enumerable.Range(0, KeySet.MostAtOnce - random.Next(9)).Select(NewKey)];
                Assert.True(keys.Where(twin.Add).SequenceEqual(AddTo(set, keys).Select(place => keys[place])));
            }

            Assert.False(set.TryGrow(set.Size with { Buckets = set.Size.Buckets + 1 }));
            Assert.False(set.TryGrow(set.Size with { Buckets = set.Size.Buckets * 5 }));
            var larger = set.Size with { Buckets = (long)(set.Size.Buckets * growth) + 1 };
            Assert.Equal(OperatingSystem.IsLinux(), set.TryGrow(larger));
            Assert.Equal(0, twin.Chunk(KeySet.MostAtOnce).Sum(keys => AddTo(set, keys).Length));
        }
    }

    [Theory]
    [InlineData(1, 2)]
    [InlineData(18, 1 << 18)]
    [InlineData(40, int.MaxValue)]
    [InlineData(41, 300)]
    [InlineData(64, 500)]
    [InlineData(64, int.MaxValue)]
    [InlineData(130, 60)]
    [InlineData(700, 3)]
    [InlineData(700, int.MaxValue)]
    [InlineData(20_000, 2)]
    [InlineData(0, 40)]
    [InlineData(18, 1 << 18, true)]
    [InlineData(64, 500, true)]
    [InlineData(64, int.MaxValue, true)]
    [InlineData(130, 60, true)]
    [InlineData(130, int.MaxValue, true)]
    public void A_table_has_each_state_once_and_keeps_its_id_through_every_change_of_form(
        int bits,
        int variety,
        bool isOnDisk = false
    )
    {
        if (isOnDisk)
            _spill = Spill.Within(1 << 18, _arena.Budget, new ScratchFolder(_box.PathOf("s"), "states", limit: 0), 1);

        var (dice, shape) = (new Dice(bits), new StateShape(bits));
        var (graph, twin, ids) = (NewGraph(shape), new HashSet<string>(), new List<string>());
        var table = graph.States;
        var mostPerBatch = shape.Words > 20 ? 20 : 6000;
        for (var round = 0; round < 12; round++)
        {
            var fresh = new List<string>();
            for (var batches = 1 + dice.Below(3); batches > 0; batches--)
            {
                var states = Enumerable
                    .Range(0, 1 + dice.Below(mostPerBatch))
                    .Select(_ => NewState(dice, shape, variety))
                    .ToList();
                fresh.AddRange(states.Select(Spell).Where(twin.Add));
                Deliver(graph, states);
            }

            table.Settle();
            table.Seal();
            var added = Contents(table).Skip(ids.Count).ToList();
            Assert.Equal(fresh.Order(), added.Order());
            ids.AddRange(added);
        }

        var restored = SavedAndRestored(graph);
        Assert.Equal(ids, Contents(restored.States));
        Deliver(restored, [.. ids.Select(Parse)]);
        restored.States.Settle();
        Assert.Equal(ids.Count, restored.States.Count);

        using var during = table.NewReader();
        Assert.Equal(
            Enumerable.Range(0, ids.Count),
            ids.Select(state => (int)table.ConvertToRows().Find(Parse(state)))
        );
        table.Seal();
        ulong scratch;
        Assert.Equal(ids[^1], Spell(during.Read(new StateId((uint)ids.Count - 1), &scratch).ToArray()));
    }

    [Theory]
    [InlineData(500, true)]
    [InlineData(int.MaxValue, false)]
    public void States_stay_compact_only_if_they_share_their_parts(int variety, bool isCompact)
    {
        var (dice, graph) = (new Dice(1), NewGraph(StateShape.Fixed(128)));
        for (var batch = 0; batch < 60; batch++)
            Deliver(graph, [.. Enumerable.Range(0, 4000).Select(_ => NewState(dice, graph.Shape, variety))]);

        Assert.Equal(isCompact, graph.States.IsCompact);
    }

    [Fact]
    public void Words_that_belong_together_are_folded_together_wherever_they_lie()
    {
        // Word i + 4 follows from word i. So each half of a state has as many values as the whole, unless they are
        // paired.
        var (dice, graph) = (new Dice(1), NewGraph(StateShape.Fixed(8 * 64)));
        var twin = new HashSet<string>();
        ulong[] Correlated()
        {
            ulong[] half = [.. Enumerable.Range(0, 4).Select(_ => (ulong)dice.Below(40))];
            return [.. half, .. half.Select(word => ~word)];
        }

        for (var batch = 0; batch < 60; batch++)
        {
            List<ulong[]> states = [.. Enumerable.Range(0, 8000).Select(_ => Correlated())];
            twin.UnionWith(states.Select(Spell));
            Deliver(graph, states);
        }

        graph.States.Seal();
        Assert.True(twin.SetEquals(Contents(graph.States)) && twin.Count == graph.States.Count);
        Assert.InRange(graph.Shared.Folding.Folder!.Bytes, 1, twin.Count);
    }

    [Fact]
    public void A_table_whose_index_was_refused_finds_its_states_once_there_is_room()
    {
        const long Limit = 64 << 20;
        var (dice, shape) = (new Dice(1), StateShape.Fixed(40));
        List<ulong[]> states = [.. Enumerable.Range(0, 60_000).Select(_ => NewState(dice, shape, int.MaxValue))];
        var refusalsOfIndex = 0;
        for (var spare = 0; spare < 1 << 20; spare += 1 << 16)
        {
            var budget = new MemoryBudget(Limit, "too little");
            var arena = new Arena(budget);
            var graph = new Graph(arena, new SharedTables(arena, shape), space: null!, ShardId.First, new Sharding(1));
            Deliver(graph, states);
            graph.States.Seal();
            var last = new StateId((uint)graph.States.Count - 1);
            var lastState = graph.States.Copy(last);

            var taken = budget.Spare - spare;
            budget.Charge(taken);
            var refusal = Record.Exception(() => graph.States.IdOf(lastState));
            Assert.True(refusal is null or MemoryLimitException, refusal?.ToString());
            if (refusal is not null && !graph.States.IsCompact)
                refusalsOfIndex++;

            budget.Refund(taken);
            Assert.Equal(last, graph.States.IdOf(lastState));
            arena.Free();
        }

        Assert.True(refusalsOfIndex > 0);
    }

    private static int[] AddTo(KeySet set, ulong[] keys)
    {
        var places = stackalloc int[keys.Length];
        fixed (ulong* start = keys)
            return new Span<int>(places, set.Add(start, keys.Length, places)).ToArray();
    }

    private static string Spell(ulong[] state) => string.Join(',', state);

    private static ulong[] Parse(string state) => Array.ConvertAll(state.Split(','), ulong.Parse);

    private static List<string> Contents(StateTable table) =>
        [.. Enumerable.Range(0, (int)table.Count).Select(id => Spell(table.Copy(new StateId((uint)id))))];

    // Each half of a word has one of so many values, which are spread over all its bits.
    private static ulong[] NewState(Dice dice, StateShape shape, int variety)
    {
        ulong Part() => (ulong)dice.Below(variety) * StateHash.GoldenRatio;

        var words = new ulong[shape.IsVariable ? 1 + dice.Below(20) : shape.Words];
        for (var i = 0; i < words.Length; i++)
            words[i] = shape.IsOneWord ? (Part() >> 32) | (Part() << 32) : Part();
        if (shape.IsVariable)
            words[0] = (words[0] << StateShape.LengthBits) | (uint)words.Length;
        else
            words[^1] >>= (64 * words.Length) - shape.Bits;
        return words;
    }

    private Graph NewGraph(StateShape shape) =>
        new(_arena, new SharedTables(_arena, shape, _spill), space: null!, ShardId.First, new Sharding(1));

    private void Deliver(Graph graph, List<ulong[]> states)
    {
        var outbox = Deliveries.NewOutbox(_arena, shards: 1);
        void Receive(ShardId _, RecordReader batch) =>
            graph.States.AddAll(new Records<StateRecord, StateCodec>(batch, graph.Codec));

        foreach (var state in states)
        {
            fixed (ulong* words = state)
                new Channel<StateRecord, StateCodec>(outbox, graph.Codec).Send(
                    ShardId.First,
                    new StateRecord(new Row(words, state.Length))
                );
            outbox.Deliver(Receive);
        }

        outbox.SealAll();
        outbox.Deliver(Receive);
    }

    private Graph SavedAndRestored(Graph graph)
    {
        using var stream = new MemoryStream();
        using var reader = graph.States.NewReader();
        LogDelta.Write(graph, reader, from: default, LogMark.Of(graph), stream, isAbandoned: () => false);
        stream.Position = 0;

        var restored = NewGraph(graph.Shape);
        Assert.Equal(graph.States.Count, LogDelta.Read(restored, stream).Last());
        restored.States.EndAppending();
        return restored;
    }
}
