using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Checkpoints;

/// <summary>How far a shard's append-only logs had come. It is part of the stored format.</summary>
internal readonly record struct LogMark(long States, long Levels, long Expanded)
{
    public static LogMark Of(Graph graph) => new(graph.States.Count, graph.Levels.Starts.Count, graph.Expanded);

    /// <summary>Takes the graph back to this mark for good: it can then be read and saved, but not added to.</summary>
    public void Rewind(Graph graph)
    {
        graph.States.Close(States);
        graph.Levels.Starts.Truncate(Levels);
        graph.Expanded = Expanded;
    }
}

/// <summary>
/// What a shard added between two marks, in the stored format. Numbers are little-endian.
/// <code>
/// delta:  | from: LogMark | to: LogMark | LevelStart … | StateBlocks |
/// </code>
/// </summary>
internal static class LogDelta
{
    /// <summary>Safe beside the shard's own thread, which only appends.</summary>
    public static void Write(
        Graph graph,
        LogReader states,
        LogMark from,
        LogMark to,
        Stream stream,
        Func<bool> isAbandoned
    )
    {
        stream.Put(from);
        stream.Put(to);
        for (var level = from.Levels; level < to.Levels; level++)
            stream.Put(graph.Levels.Starts[level]);

        var blocks = new StateBlocks(graph.Codec);
        var unwritten = new StateRange(from.States, to.States);
        while (unwritten.HasMore)
        {
            if (isAbandoned())
                throw new OperationCanceledException();

            blocks.Write(states, ref unwritten, stream);
        }
    }

    /// <summary>
    /// Appends to the graph's logs, and yields the number of its states after each block. The caller ends the
    /// appending.
    /// </summary>
    public static IEnumerable<long> Read(Graph graph, Stream stream)
    {
        var from = stream.Get<LogMark>();
        var to = stream.Get<LogMark>();
        if (from != LogMark.Of(graph))
            throw new InvalidDataException("The checkpoint does not follow on from its parent.");

        for (var level = from.Levels; level < to.Levels; level++)
            graph.Levels.Starts.Add(stream.Get<LevelStart>());

        var blocks = new StateBlocks(graph.Codec);
        while (graph.States.Count < to.States)
        {
            blocks.Read(stream, graph.States);
            yield return graph.States.Count;
        }

        graph.Expanded = to.Expanded;
    }
}
