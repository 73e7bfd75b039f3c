using System.Diagnostics;
using GlobalVars.Compiler.Walks;
using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Channels;

namespace GlobalVars.Worker.Analyses.Simulate;

/// <summary>A shard's side of random walks. It stores no state, and sends nothing to other shards.</summary>
internal sealed class SimulateAnalysis(ShardContext shard) : IAnalysis
{
    // The seed and the depth are the same for a job's whole life.
    private RandomWalker? _walker;

    public static IAnalysis For(ShardContext shard) => new SimulateAnalysis(shard);

    public Round? Begin(Command command)
    {
        if (command is not TakeWalks walks)
            return null;

        _walker ??= new RandomWalker(shard.Program, shard.Graph.Space, walks.Seed, walks.Depth);
        return new WalkRound(_walker, walks.First + shard.Graph.Self.Value, walks.End, shard.Graph.Sharding.Count);
    }

    private sealed class WalkRound(RandomWalker walker, long first, long end, int stride) : Round
    {
        private long _next = first;
        private bool _isUnderWay;
        private bool _hasFailed;

        public override Reply Reply => new Walked(_next, _hasFailed);

        private bool HasMore => _next < end && !_hasFailed;

        public override bool Produce(Outbox outbox, Tally tally)
        {
            for (var done = 0L; done < EdgeSlice && HasMore; )
            {
                if (!_isUnderWay)
                    walker.Begin(_next);

                var before = walker.Steps;
                var ending = walker.Advance(Slice);
                done += 1 + walker.Steps - before;
                tally.Transitions += walker.Steps - before;
                tally.Deadlocks += ending == WalkEnd.Deadlock ? 1 : 0;

                _isUnderWay = ending == WalkEnd.None;
                _hasFailed = ending is WalkEnd.Fails or WalkEnd.Error;
                _next += _isUnderWay || _hasFailed ? 0 : stride;
            }

            return HasMore;
        }

        public override void Receive(RecordReader batch, Tally tally) => throw new UnreachableException();
    }
}
