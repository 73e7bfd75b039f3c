using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Coordinator.Phases;

/// <summary>Streams listed edges to the owners of the states that they leave. Every epoch does so anew.</summary>
internal sealed class InputLoader
{
    private const int EdgesPerRound = 1 << 18;
    private const int ReadBufferBytes = 1 << 16;

    private readonly JobContext _job;
    private readonly int _side;

    // By shard: its edges for the next round.
    private readonly MemoryStream[] _portions;
    private readonly BinaryWriter[] _writers;

    // Lets states be wrapped without allocating.
    private readonly Successors _wrapped = new();

    private InputLoader(JobContext job, int side)
    {
        _job = job;
        _side = side;
        _portions = [.. job.Sharding.All.Select(_ => new MemoryStream())];
        _writers = Array.ConvertAll(_portions, portion => new BinaryWriter(portion));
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
        using var edges = new BinaryReader(new BufferedStream(_job.Epoch.OpenInput(_side), ReadBufferBytes));
        for (var left = transitions; left > 0; left -= EdgesPerRound)
        {
            await _job.Epoch.SafePointAsync();
            Deal(edges, Math.Min(left, EdgesPerRound));
            await _job.Rounds.RunAsync(PortionFor, RoundDriver.NoPause);
        }
    }

    private LoadEdges PortionFor(ShardId shard)
    {
        var portion = _portions[shard.Value];
        return new LoadEdges(_side, portion.GetBuffer().AsMemory(0, (int)portion.Length));
    }

    private void Deal(BinaryReader edges, long count)
    {
        foreach (var portion in _portions)
            portion.SetLength(0);

        // The edges of one state mostly follow each other.
        long? lastSource = null;
        var writer = _writers[0];
        for (var i = 0; i < count; i++)
        {
            var source = edges.Read7BitEncodedInt64();
            var label = edges.Read7BitEncodedInt64();
            var target = edges.Read7BitEncodedInt64();
            if (source != lastSource)
                writer = _writers[OwnerOf((ulong)source).Value];
            lastSource = source;

            writer.Write7BitEncodedInt64(source);
            writer.Write7BitEncodedInt64(label);
            writer.Write7BitEncodedInt64(target);
        }
    }

    private unsafe ShardId OwnerOf(ulong number)
    {
        _wrapped.Clear();
        return _job.Sharding.OwnerOf(_job.Program.Graph.Wrap(_side, new Row(&number, 1), _wrapped));
    }
}
