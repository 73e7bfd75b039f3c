using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Export;

/// <summary>Writes the explored graph to the job's output file.</summary>
internal sealed class ExportPhase(JobContext job) : IPhase, IShardedGraph
{
    // By shard: the number in the file of its first state.
    private long[] _firstNumbers = [];

    public long States => job.State.Exploration.States;

    public long Transitions => job.State.Exploration.Transitions;

    public static IPhase? For(JobContext job) =>
        job.Definition is { Kind: JobKind.Explore, Output: not null } ? new ExportPhase(job) : null;

    public async Task<JobResult> RunAsync(JobResult findings)
    {
        var sizes = await job.RunAsync(new ReportSize());
        _firstNumbers = new long[job.Sharding.Count];
        var next = 0L;
        foreach (var report in InOrderOfNumbers(sizes))
        {
            _firstNumbers[report.Shard.Value] = next;
            next += report.States;
        }

        return await GraphOutput.WriteAsync(job, this, findings);
    }

    public async Task<List<(long State, string Caption)>> CaptionsAsync()
    {
        var lists = await job.RunAsync(new ListStates());
        var states = InOrderOfNumbers(lists).SelectMany(report => ((StateList)report.Reply!).States);
        var replay = new Replay(job.Program);
        return await job.ComputeAsync(() =>
            states.Select((state, number) => ((long)number, replay.Caption(state))).ToList()
        );
    }

    public async Task<List<NumberedEdge>> NextPortionAsync(int edgesPerShard)
    {
        var result = await job.RunAsync(new ExportEdges(_firstNumbers, edgesPerShard));
        var edges = new List<NumberedEdge>();
        foreach (var portion in result.Replies<EdgePortion>())
            edges.AddRange(portion.Edges);

        edges.Sort();
        return edges;
    }

    // Numbering starts at the shard whose first state is the initial one.
    private IEnumerable<ShardReport> InOrderOfNumbers(RoundResult result)
    {
        var first = job.Sharding.OwnerOf(job.Program.Initial).Value;
        return result.Reports[first..].Concat(result.Reports[..first]);
    }
}
