using GlobalVars.Calculus.Formats;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Phases;

/// <summary>Streams a graph from the shards into a file, holding one round's edges at a time.</summary>
internal sealed class GraphExporter(JobContext job)
{
    private const int EdgesPerRound = 1 << 17;

    public async Task WriteStateSpaceAsync(GraphWriter writer)
    {
        var counts = job.State.Exploration;
        job.Activity = new Activity("writing");
        writer.Begin(counts.States, counts.Transitions);

        // Numbering starts at the shard whose first state is the initial one.
        var (shards, next) = (job.Rounds.Shards, 0L);
        var first = new long[shards];
        var lists = await job.RunAsync(new ListStates(counts.States <= writer.CaptionedStates));
        var owner = StateHash.Owner(job.Program.Seeds[0], shards);
        var captions = new Replay(job.Program);
        foreach (var report in lists.Reports[owner..].Concat(lists.Reports[..owner]))
        {
            first[report!.Shard] = next;
            next += report.States;
            foreach (var (i, state) in Split(report.Reply).Index())
                writer.Caption(first[report.Shard] + i, captions.Caption(state));
        }
        await DrainAsync(writer, edges => new Export(first, edges), counts.Transitions, state => state);
    }

    /// <summary>Repeats a command whose replies are edges, until it has written them all.</summary>
    public async Task DrainAsync(GraphWriter writer, Func<int, Command> portionOf, long edges, Func<long, long> number)
    {
        var command = portionOf(Math.Max(1, EdgesPerRound / job.Rounds.Shards));
        for (var idle = 0; edges > 0; )
        {
            NumberedEdge[] portion =
            [
                .. (await job.RunAsync(command)).Replies.SelectMany(reply => reply.As<NumberedEdge>().ToArray()),
            ];
            Array.Sort(portion);
            foreach (var edge in portion)
                writer.Edge(number(edge.Source), edge.Label, number(edge.Target));
            edges -= portion.Length;
            idle = portion.Length == 0 ? idle + 1 : 0;
            if (idle > 1 || edges < 0)
                throw new InvalidOperationException("The shards gave another number of edges than they counted.");
        }
        writer.End();
    }

    private IEnumerable<ulong[]> Split(byte[]? reply)
    {
        var (words, shape) = (reply.As<ulong>().ToArray(), job.Program.Shape);
        for (var at = 0; at < words.Length; )
            yield return words[at..(at += shape.IsVariable ? (ushort)words[at] : shape.Words)];
    }
}
