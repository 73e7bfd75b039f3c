using GlobalVars.Calculus.Bounds;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Checkpoints;

/// <summary>How far a shard's append-only logs had come. It is part of the stored format.</summary>
internal readonly record struct LogMark(long States, long Levels, long Expanded)
{
    public static LogMark Of(Graph graph) => new(graph.States.Count, graph.Levels.Starts.Count, graph.Expanded);
}

/// <summary>
/// What a shard added between two marks, in the stored format. Numbers are little-endian.
/// <code>
/// delta:  | from: LogMark | to: LogMark | LevelStart … | block … |
/// block:  | length: 4 bytes | StateRecord … |
/// </code>
/// </summary>
internal static class LogDelta
{
    // A block ends with the first state that reaches this length.
    private const int BlockBytes = 1 << 18;
    private const int BufferBytes = BlockBytes + (Limits.StateWords * sizeof(ulong)) + Batch.Padding;

    /// <summary>Safe beside the shard's own thread, which only appends.</summary>
    public static void Write(Graph graph, LogMark from, LogMark to, Stream stream, Func<bool> isAbandoned)
    {
        stream.Put(from);
        stream.Put(to);
        for (var level = from.Levels; level < to.Levels; level++)
            stream.Put(graph.Levels.Starts[level]);

        var block = NewBuffer(from, to);
        var unwritten = new StateRange(from.States, to.States);
        while (unwritten.HasMore)
        {
            if (isAbandoned())
                throw new OperationCanceledException();

            var length = Pack(graph, ref unwritten, block);
            stream.Put(length);
            stream.Write(block, 0, length);
        }
    }

    /// <summary>
    /// Appends to the graph's logs, and yields the number of its states after each block. The caller rebuilds the
    /// index.
    /// </summary>
    public static IEnumerable<long> Read(Graph graph, Stream stream)
    {
        var from = stream.Get<LogMark>();
        var to = stream.Get<LogMark>();
        if (from != LogMark.Of(graph))
            throw new InvalidDataException("The checkpoint does not follow on from its parent.");

        for (var level = from.Levels; level < to.Levels; level++)
            graph.Levels.Starts.Add(stream.Get<LevelStart>());

        var block = NewBuffer(from, to);
        while (graph.States.Count < to.States)
        {
            var length = stream.Get<int>();
            stream.ReadExactly(block, 0, length);
            Unpack(graph, block, length);
            yield return graph.States.Count;
        }

        graph.Expanded = to.Expanded;
    }

    private static byte[] NewBuffer(LogMark from, LogMark to) =>
        from.States < to.States ? GC.AllocateUninitializedArray<byte>(BufferBytes) : [];

    private static unsafe int Pack(Graph graph, ref StateRange states, byte[] block)
    {
        var codec = graph.Codec;
        var table = graph.States;
        fixed (byte* start = block)
        {
            ulong scratch;
            var writer = new RecordWriter(start);
            while (writer.At < start + BlockBytes && states.MoveNext())
                codec.Write(ref writer, table.Read(states.Current, &scratch));

            return (int)(writer.At - start);
        }
    }

    private static unsafe void Unpack(Graph graph, byte[] block, int length)
    {
        var codec = graph.Codec;
        var log = graph.States.Rows.Log;
        fixed (byte* start = block)
        {
            ulong scratch;
            var reader = new RecordReader(start, start + length, &scratch);
            while (reader.HasMore)
            {
                var state = codec.Read(ref reader);
                if (codec.Shape.IsOneWord)
                    log.AppendWord(*state.Words);
                else
                    log.AppendWide(state);
            }
        }
    }
}
