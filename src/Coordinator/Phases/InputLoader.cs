using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Coordinator.Phases;

/// <summary>Streams listed edges to the owners of the states that they leave. Every epoch does so anew.</summary>
internal sealed class InputLoader
{
    private const int EdgesPerRound = 1 << 18;

    private readonly JobContext _job;
    private readonly int _side;

    // Lets states be wrapped without allocating.
    private readonly Successors _wrapped = new();

    private InputLoader(JobContext job, int side)
    {
        _job = job;
        _side = side;
    }

    public static async Task LoadAsync(JobContext job)
    {
        foreach (var (side, input) in job.Program.Sources.Index())
        {
            if (input.ListedEdges is { } edges)
                await new InputLoader(job, side).LoadAsync(edges);
        }
    }

    private async Task LoadAsync(long transitions)
    {
        _job.Activity = new JobActivity("loading");
        await using var input = _job.Epoch.OpenInput(_side);
        var edges = new ListedEdgeReader(input);

        // Each has some edges for every shard. One is dealt while the shards take in the other.
        var (dealt, spare) = (NewPortions(), NewPortions());
        Deal(edges, Math.Min(transitions, EdgesPerRound), dealt);
        for (var left = transitions; left > 0; left -= EdgesPerRound)
        {
            await _job.Epoch.SafePointAsync();
            var sent = dealt;
            var round = _job.Rounds.RunAsync(
                shard => new LoadEdges(_side, sent[shard.Value].Bytes),
                RoundDriver.NoPause
            );
            (dealt, spare) = (spare, sent);
            Deal(edges, Math.Clamp(left - EdgesPerRound, 0, EdgesPerRound), dealt);
            await round;
        }
    }

    private ListedEdgeBuffer[] NewPortions() => [.. _job.Sharding.All.Select(_ => new ListedEdgeBuffer())];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Deal(ListedEdgeReader edges, long count, ListedEdgeBuffer[] portions)
    {
        foreach (var each in portions)
            each.Clear();

        while (count > 0)
        {
            var run = edges.NextRun(count);
            portions[OwnerOf(run.Source).Value].AddAll(run.Bytes);
            count -= run.Edges;
        }
    }

    private unsafe ShardId OwnerOf(ulong number)
    {
        _wrapped.Clear();
        return _job.Sharding.OwnerOf(_job.Program.Graph.Wrap(_side, new Row(&number, 1), _wrapped));
    }
}
