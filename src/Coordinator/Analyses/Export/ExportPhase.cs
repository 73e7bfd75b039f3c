using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Export;

/// <summary>
/// Writes the explored graph to the job's output file. Several initial states get a root in front, as state 0.
/// </summary>
internal sealed class ExportPhase(JobContext job) : IPhase, IShardedGraph
{
    private readonly bool _hasRoot = job.Program.HasSeveralInitialStates;

    // By shard: the number in the file of its first state.
    private long[] _firstNumbers = [];

    private int _writtenRootEdges;

    // By shard: how many of its first states have got their edge from the root.
    private long[] _writtenSeeds = [];

    public bool CanSpillStates => true;

    public long States => job.State.Exploration.States + Roots;

    public long Transitions => job.State.Exploration.Transitions + RootEdges;

    private int Roots => _hasRoot ? 1 : 0;

    private int RootEdges => _hasRoot ? job.Program.Seeds.Length : 0;

    public static IPhase? For(JobContext job) =>
        job.Definition is { Kind: JobKind.Explore, Output: not null } ? new ExportPhase(job) : null;

    public async Task<JobResult> RunAsync(JobResult findings)
    {
        var sizes = await job.RunAsync(new ReportSize());
        _firstNumbers = new long[job.Sharding.Count];
        _writtenSeeds = new long[job.Sharding.Count];
        var next = (long)Roots;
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
        var captions = Enumerable.Repeat(Replay.RootCaption, Roots).Concat(states.Select(replay.Caption));
        return await job.ComputeAsync(() => captions.Select((caption, number) => ((long)number, caption)).ToList());
    }

    public async Task FillWithNextPortionAsync(int edgesPerShard, List<NumberedEdge> edges)
    {
        edges.Clear();
        if (_writtenRootEdges < RootEdges)
        {
            AddRootEdges(edgesPerShard, edges);
            return;
        }

        var result = await job.RunAsync(new ExportEdges(_firstNumbers, edgesPerShard));
        foreach (var portion in result.Replies<EdgePortion>())
            edges.AddRange(portion.Edges);

        edges.Sort();
    }

    // A shard's seeds are its first states.
    private void AddRootEdges(int most, List<NumberedEdge> edges)
    {
        for (; _writtenRootEdges < RootEdges && edges.Count < most; _writtenRootEdges++)
        {
            var shard = job.Sharding.OwnerOf(job.Program.Seeds[_writtenRootEdges]).Value;
            edges.Add(new NumberedEdge(0, LabelId.Tau, _firstNumbers[shard] + _writtenSeeds[shard]++));
        }
    }

    // Numbering starts at the shard of the first seed.
    private IEnumerable<ShardReport> InOrderOfNumbers(RoundResult result)
    {
        var first = job.Sharding.OwnerOf(job.Program.Initial).Value;
        return result.Reports[first..].Concat(result.Reports[..first]);
    }
}
