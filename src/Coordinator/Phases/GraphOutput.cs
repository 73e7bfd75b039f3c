using System.IO.Compression;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Text;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Phases;

/// <summary>A graph that the shards hold, for <see cref="GraphOutput"/>. State 0 is initial.</summary>
internal interface IShardedGraph
{
    long States { get; }

    long Transitions { get; }

    /// <summary>What each state is. It is asked only of a small graph.</summary>
    Task<List<(long State, string Caption)>> CaptionsAsync();

    /// <summary>
    /// Replaces the edges in a list by about so many more from each shard. One portion may be empty before the end, but
    /// not two in a row.
    /// </summary>
    Task FillWithNextPortionAsync(int edgesPerShard, List<NumberedEdge> edges);
}

/// <summary>Streams a graph from the shards into the job's output file, holding two rounds' edges at a time.</summary>
internal static class GraphOutput
{
    private const int EdgesPerRound = 1 << 17;

    /// <summary>Returns the findings with the file's name added, unless the job writes none.</summary>
    public static async Task<JobResult> WriteAsync(JobContext job, IShardedGraph graph, JobResult findings)
    {
        if (job.Epoch.Output is not { } output)
            return findings;

        var name = job.Definition.Output!;
        if (PictureLimit.Of(GraphFormats.Of(name)) is { } limit && !limit.Fits(graph.States, graph.Transitions))
        {
            // Only an output in the store can change its name.
            if (!job.Definition.AutIfLarge || output is not StoredOutput)
                return job.Definition.DrawOnlyIfSmall ? findings : throw new TooLargeToDrawException(limit);

            name = Path.ChangeExtension(FileNames.WithoutGzip(name), ".aut");
        }

        job.Activity = new JobActivity(GraphFormats.Of(name) == GraphFormat.Svg ? "drawing" : "writing");
        await output.WriteAsync(stream => WriteAsync(job, graph, name, stream), job.Epoch.Stopping);
        return findings with { Output = name };
    }

    // Only a graph that is whole gets the end that gzip checks for.
    private static async Task WriteAsync(JobContext job, IShardedGraph graph, string name, Stream stream)
    {
        var format = GraphFormats.Of(name)!.Value;
        var gzip = FileNames.IsGzip(name) ? new GZipStream(stream, CompressionLevel.Fastest, leaveOpen: true) : null;
        await WriteAsync(
            job,
            graph,
            GraphFormats.Writer(format, gzip ?? stream, job.Program.Labels, job.Definition.OutTau)
        );
        gzip?.Dispose();
    }

    private static async Task WriteAsync(JobContext job, IShardedGraph graph, GraphWriter writer)
    {
        writer.Begin(graph.States, graph.Transitions);
        if (graph.States <= writer.CaptionedStates)
        {
            foreach (var (state, caption) in await graph.CaptionsAsync())
                writer.Caption(state, caption);
        }

        await WriteEdgesAsync(job, graph, writer);

        // Laying a picture out cannot be stopped, but is short, and nobody need wait for it.
        await job.ComputeAsync(() =>
            {
                writer.End();
                return writer;
            })
            .WaitAsync(job.Epoch.Stopping);
    }

    // One portion is written while the shards make the next.
    private static async Task WriteEdgesAsync(JobContext job, IShardedGraph graph, GraphWriter writer)
    {
        var edgesPerShard = Math.Max(1, EdgesPerRound / job.Sharding.Count);
        var (portion, written) = (new List<NumberedEdge>(), new List<NumberedEdge>());
        var writing = Task.CompletedTask;
        try
        {
            for (var (left, wasEmpty) = (graph.Transitions, false); left > 0; left -= written.Count)
            {
                await graph.FillWithNextPortionAsync(edgesPerShard, portion);
                if (portion.Count > left || (portion.Count == 0 && wasEmpty))
                    throw new InvalidOperationException("The shards gave another number of edges than they counted.");

                wasEmpty = portion.Count == 0;
                await writing;
                (portion, written) = (written, portion);
                var edges = written;
                writing = Task.Run(() => writer.Edges(CollectionsMarshal.AsSpan(edges)));
            }
        }
        finally
        {
            await writing;
        }
    }
}
