using GlobalVars.Calculus.Spaces;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Exploration;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Rounds;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Refinement;

/// <summary>
/// Decides who keeps a block's number, and so need not tell anyone: the states that were not signed if there are any,
/// and else the largest part. A signed state has a step into a new block, so it never belongs with the unsigned ones.
/// </summary>
internal sealed unsafe class Election(Arena arena, Graph graph, Partition partition, Parts parts)
{
    private readonly StateTable _contested = new(arena, StateShape.Fixed(64));
    private readonly NativeList<Contest> _contests = new(arena);
    private long _next;

    public Round Weigh()
    {
        _contested.Clear();
        _contests.Clear();
        _next = 0;
        return new CallbackRound(SendSizes, HearSizes);
    }

    public Round Elect()
    {
        _next = 0;
        return new CallbackRound(SendKeepers, HearKeepers);
    }

    // record:  | block's position | size of some parts together | size of the largest | its global id |       all varints
    private bool SendSizes(Outbox outbox, Tally tally)
    {
        for (var end = Math.Min(parts.Owned.Count, _next + (4 * Graph.Slice)); _next < end; )
        {
            var (block, contest) = (BlockOf(_next), default(Contest));
            for (; _next < end && BlockOf(_next) == block; _next++)
                contest.Add(
                    new Contest(parts.Owned[_next].Size, parts.Owned[_next].Size, graph.Ids.Of(graph.Self, _next))
                );
            ref var at = ref outbox.To(graph.Ids.Shard(block), 4 * Varint.MostBytes);
            foreach (
                var number in (ReadOnlySpan<long>)
                    [graph.Ids.Position(block), contest.Signed, contest.Largest, contest.Part]
            )
                Varint.Write(ref at, (ulong)number);
        }
        return _next < parts.Owned.Count;
    }

    private void HearSizes(byte* at, byte* end)
    {
        while (at < end)
        {
            uint id;
            var block = Varint.Read(ref at);
            _contested.Add(&block, 1, &id);
            if (id == _contests.Count)
                _contests.Add(default);
            _contests[id]
                .Add(new Contest((long)Varint.Read(ref at), (long)Varint.Read(ref at), (long)Varint.Read(ref at)));
        }
    }

    // record:  | position of the part that keeps its block: varint |
    private bool SendKeepers(Outbox outbox, Tally tally)
    {
        for (var end = Math.Min(_contests.Count, _next + Graph.Slice); _next < end; _next++)
        {
            ref var block = ref partition.Owned[(long)_contested.Log.Word(_next)];
            var contest = _contests[_next];
            if ((block.Size -= contest.Signed) > 0)
                continue;
            block.Size = contest.Largest;
            Varint.Write(
                ref outbox.To(graph.Ids.Shard(contest.Part), Varint.MostBytes),
                (ulong)graph.Ids.Position(contest.Part)
            );
        }
        return _next < _contests.Count;
    }

    private void HearKeepers(byte* at, byte* end)
    {
        while (at < end)
        {
            var part = (long)Varint.Read(ref at);
            parts.Owned[part].Block = BlockOf(part);
        }
    }

    private long BlockOf(long part) => Signature.BlockOf(parts.Signatures.Log.Wide(part));

    private record struct Contest(long Signed, long Largest, long Part)
    {
        public void Add(Contest other) =>
            this = (other.Largest > Largest ? other : this) with { Signed = Signed + other.Signed };
    }
}
