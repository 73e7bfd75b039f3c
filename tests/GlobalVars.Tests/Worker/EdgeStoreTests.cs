using CsCheck;
using GlobalVars.Compiler.Aut;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Tests.Worker;

/// <summary>The places where a shard keeps edges, each beside a plain list.</summary>
public sealed unsafe class EdgeStoreTests : IDisposable
{
    private readonly Arena _arena = new(new MemoryBudget(long.MaxValue, ""));

    public void Dispose() => _arena.Free();

    [Fact]
    public void The_edges_into_a_state_keep_their_claims_however_late_those_grow()
    {
        foreach (var dice in Dice.Cases(40))
        {
            var states = dice.Pick(1, 1 << 16, (1 << 16) + 1, 200_000);
            var (sourceBits, tagBytes) = (dice.Pick(0, 7, 8, 25, 40), dice.Pick(1, 2, 8));
            var edges = new InEdges<LabelTag>(_arena, states, new EdgeFormat(sourceBits, new FixedWidth(tagBytes)));
            var twin = new List<(uint Target, ulong Source, ulong Label, uint Claims)>();
            for (var i = 0; i < 600; i++)
            {
                var target = (uint)dice.Pick(0, states - 1, dice.Below(states));
                var claims = (uint)Below(dice, bits: dice.OneIn(50) ? dice.Below(25) : i / 100);
                var (source, label) = (Below(dice, sourceBits), Below(dice, 8 * tagBytes));
                edges.Add(
                    new GlobalStateId(source),
                    new LabelTag(new LabelId(label)),
                    new StateId(target),
                    new ClaimSetId(claims)
                );
                twin.Add((target, source, label, claims));
            }

            while (edges.SortNextRange()) { }

            var stored = new List<(uint, ulong, ulong, uint)>();
            var credit = new Credit();
            for (var target = 0u; target < states; target++)
            {
                for (var cursor = edges.Into(new StateId(target)); cursor.MoveNext(credit); )
                    stored.Add((target, cursor.Source.Value, cursor.Tag.Label.Value, cursor.Claims.Value));
            }

            Assert.Equal(twin.OrderBy(edge => edge.Target), stored);
            _arena.Free();
        }
    }

    [Fact]
    public void A_state_of_a_file_has_each_of_its_edges_once_however_the_file_numbers_and_orders_them()
    {
        foreach (var dice in Dice.Cases(60))
        {
            var stride = dice.Pick(1UL, 3UL, 1UL << 12, 1UL << 50);
            ulong State() => stride * (ulong)dice.Below(dice.Pick(3, 300));
            var edges = new List<ListedEdge>();
            for (var runs = 1 + dice.Below(200); runs > 0; runs--)
            {
                var source = State();
                for (var left = dice.OneIn(100) ? 2500 : 1 + dice.Below(20); left > 0; left--)
                    edges.Add(new ListedEdge(source, (ulong)dice.Below(2), State()));
            }

            var file = new AutSource((long)stride * 300, edges.Count, initial: 0, new ListedLabels(["tau", "a"]));
            var space = new AutSpace(_arena, file, shards: dice.Pick(1, 2, 7, 1024));
            foreach (var portion in edges.Chunk(dice.Pick(7, 1000, edges.Count)))
            {
                var bytes = new ListedEdgeBuffer();
                Array.ForEach(portion, bytes.Add);
                space.Load(bytes.Bytes.Span, new Successors());
            }

            var twin = edges.Distinct().ToLookup(edge => edge.Source, edge => (edge.Label, edge.Target));
            for (var state = 0UL; state < stride * 300; state += stride)
                Assert.Equal(twin[state].Order(), StepsOf(space, state).Order());

            _arena.Free();
        }
    }

    [Fact]
    public void A_file_takes_memory_by_the_states_that_it_has_and_not_by_its_header()
    {
        const int States = 200;
        var bytes = new ListedEdgeBuffer();
        for (var edge = 0UL; edge < States * States; edge++)
            bytes.Add(new ListedEdge(edge / States, Label: 1, edge % States));

        long MemoryFor(long declared)
        {
            var memory = _arena.NewShare();
            var file = new AutSource(declared, States * States, initial: 0, new ListedLabels(["tau", "a"]));
            new AutSpace(memory, file, shards: 1).Load(bytes.Bytes.Span, new Successors());
            return memory.Budget.Used;
        }

        Assert.InRange(MemoryFor(States), 2 * States * States, 4 * States * States);
        Assert.Equal(MemoryFor(States), MemoryFor(1L << 40));
    }

    [Theory]
    [InlineData(64)]
    [InlineData(130)]
    [InlineData(0)]
    public void Of_equal_transitions_the_first_stays(int bits)
    {
        var shape = new StateShape(bits);
        foreach (var dice in Dice.Cases(1000))
        {
            var successors = new Successors();
            var values = (ulong)dice.Pick(1, 3, 1000);
            string Add()
            {
                var label = (ulong)dice.Below(2);
                var words = dice.Draw(Gen.ULong[0, values].Array[shape.IsVariable ? 1 + dice.Below(3) : shape.Words]);
                words[0] = (words[0] << 16) | (uint)words.Length;
                words.CopyTo(new Span<ulong>(successors.Add(new LabelId(label), words.Length), words.Length));
                return Spelled(label, words);
            }

            List<string> before = [.. Enumerable.Range(0, dice.Below(3)).Select(_ => Add())];
            var from = successors.End;
            List<string> added = [.. Enumerable.Range(0, dice.Pick(dice.Below(18), 16, 17, 60)).Select(_ => Add())];

            var keptAs = new int[successors.Count];
            fixed (int* places = keptAs)
                successors.RemoveDuplicates(from, shape, places);

            var kept = new List<string>();
            for (var cursor = new SuccessorCursor(successors, shape); cursor.MoveNext(); )
                kept.Add(Spelled(cursor.Label.Value, cursor.Target.ToArray()));

            Assert.Equal([.. before, .. added.Distinct()], kept);
            Assert.Equal(added.Select(step => kept.IndexOf(step, before.Count)), keptAs[before.Count..]);
        }
    }

    private static string Spelled(ulong label, ulong[] target) => $"{label}: {string.Join(' ', target)}";

    private static ulong Below(Dice dice, int bits) =>
        bits == 0 ? 0 : dice.Draw(Gen.ULong[0, ulong.MaxValue >> (64 - bits)]);

    private static List<(ulong, ulong)> StepsOf(AutSpace space, ulong state)
    {
        var successors = new Successors();
        space.Expand(&state, successors);

        var steps = new List<(ulong, ulong)>();
        for (var i = 0; i < successors.Count; i++)
            steps.Add((successors.Labels[i].Value, successors.Targets[i]));

        GC.KeepAlive(successors);
        return steps;
    }
}
