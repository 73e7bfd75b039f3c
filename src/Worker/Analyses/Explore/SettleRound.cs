using System.Diagnostics;
using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>Searches the disk for the successors that a shard is in doubt about, and counts the new ones.</summary>
internal sealed class SettleRound(Graph graph, long level) : Round
{
    public override bool Produce(Outbox outbox, Tally tally)
    {
        var before = graph.States.Count;
        graph.States.Settle();
        tally.States += graph.Levels.EnterAllAfter(before, level + 1);
        return false;
    }

    public override void Receive(RecordReader batch, Tally tally) => throw new UnreachableException();
}
