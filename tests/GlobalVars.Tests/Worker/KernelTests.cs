using CsCheck;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Tests.Twins;
using GlobalVars.Worker.Analyses.Explore;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Tests.Worker;

public sealed unsafe class KernelTests : IDisposable
{
    private readonly Arena _arena = new(new MemoryBudget(long.MaxValue, ""));

    public void Dispose() => _arena.Free();

    [Theory]
    [InlineData(9)]
    [InlineData(17)]
    [InlineData(64)]
    [InlineData(130)]
    [InlineData(0)]
    public void A_state_table_numbers_states_as_a_dictionary_does(int bits)
    {
        var (dice, shape) = (new Dice(bits), new StateShape(bits));
        var (table, twin) = (new RowTable(_arena, shape), new Dictionary<string, uint>());
        ulong[] NewState()
        {
            var words = dice.Draw(Gen.ULong[0, 40].Array[shape.IsVariable ? 1 + dice.Below(4) : shape.Words]);
            words[0] = shape.IsVariable
                ? (words[0] << 16) | (uint)words.Length
                : ((ulong)dice.Below(20_000) * 0x9E3779B97F4A7C15) >> Math.Max(0, 64 - bits);
            return words;
        }
        for (var batch = 0; batch < 100; batch++)
        {
            var states = Enumerable.Range(0, 1 + dice.Below(700)).Select(_ => NewState()).ToList();
            var (ids, add) = (new uint[states.Count], !dice.OneIn(4));
            fixed (ulong* words = states.SelectMany(s => s).ToArray())
            {
                fixed (uint* into = ids)
                {
                    if (add)
                        table.Add(words, states.Count, into);
                    else
                        table.Find(words, states.Count, into);
                }
            }
            Assert.Equal(
                states
                    .Select(s => string.Join(',', s))
                    .Select(key =>
                        add && twin.TryAdd(key, (uint)twin.Count)
                            ? twin[key]
                            : twin.GetValueOrDefault(key, RowTable.Absent)
                    ),
                ids
            );
        }
        ulong scratch;
        foreach (var (state, position) in twin)
            Assert.Equal(state, string.Join(',', table.Log.Read(position, &scratch).ToArray()));
    }

    [Fact]
    public void A_log_reaches_past_the_length_of_an_array()
    {
        var log = new NativeLog(_arena, 1);
        while (log.Count <= int.MaxValue)
            *log.AppendRun(1 << 24) = 7;
        *log.Append() = 42;
        Assert.Equal((7, 42), (*log[log.Count - 1 - (1 << 24)], *log[log.Count - 1]));
    }

    [Fact]
    public void A_budget_refuses_more_than_its_limit_and_gets_everything_back()
    {
        var budget = new MemoryBudget(1 << 20, "full");
        var arena = new Arena(budget);
        var list = new NativeList<long>(arena.NewChild());
        Assert.Equal(
            "full",
            Assert
                .Throws<MemoryLimitException>(() =>
                {
                    for (var i = 0; i < 1 << 20; i++)
                        list.Add(1);
                })
                .Message
        );
        Assert.InRange(list.Count * 8, 1 << 19, 1 << 20);
        arena.Free();
        Assert.Equal(0, budget.Used);
    }

    [Theory]
    [InlineData("philosophers", "const N = 5;", "const N = 12;")]
    [InlineData("philosophers", "const N = 5;", "const N = 11; var wide[0..4]: 0..999999999999 = 0;")]
    [InlineData("spawner", "const N = 3;", "const N = 14;")]
    public void Expansion_and_insertion_allocate_nothing_per_transition(string example, string old, string replacement)
    {
        var bound = Lts.Bind(
            File.ReadAllText(Repository.Example(example)).Replace(old, replacement, StringComparison.Ordinal)
        );
        var program = Lowerer.Lower(bound.Model, bound.Init);
        var graph = new Graph(
            _arena,
            new SharedTables(_arena, program.Shape),
            new ModelSource(program).NewOwnSpace(),
            ShardId.First,
            new Sharding(1)
        );
        var explorer = new ExploreAnalysis(_arena, graph, new Trail(_arena, graph.States));
        var (outbox, tally) = (Deliveries.NewOutbox(_arena, shards: 1), new Tally());
        explorer.Begin(new Seed([program.Initial()]));
        var (warmBytes, warmTransitions) = (0L, 0L);
        for (var level = 0; graph.Expanded < graph.States.Count; level++)
        {
            if (graph.Expanded < 30_000)
                (warmBytes, warmTransitions) = (GC.GetAllocatedBytesForCurrentThread(), tally.Transitions);
            graph.States.Seal();
            var round = explorer.Begin(new Expand(level))!;
            Action<ShardId, RecordReader> receive = (_, batch) => round.Receive(batch, tally);
            for (var more = true; more; )
            {
                more = round.Produce(outbox, tally);
                outbox.SealAll();
                outbox.Deliver(receive);
            }
            if (graph.Expanded < 30_000)
                (warmBytes, warmTransitions) = (GC.GetAllocatedBytesForCurrentThread(), tally.Transitions);
        }
        // What is left is a round object for each level, a buffer that grows, and the one sample of wide states.
        var (bytes, transitions) = (
            GC.GetAllocatedBytesForCurrentThread() - warmBytes,
            tally.Transitions - warmTransitions
        );
        Assert.True(transitions > 500_000 && bytes < transitions, $"{bytes} bytes for {transitions} transitions");
    }
}
