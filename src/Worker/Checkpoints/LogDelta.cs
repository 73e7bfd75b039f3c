using GlobalVars.Calculus;
using GlobalVars.Worker.Exploration;

namespace GlobalVars.Worker.Checkpoints;

/// <summary>How far a shard's append-only logs had come.</summary>
internal readonly record struct Mark(long States, long Levels, long Cursor)
{
    public static Mark Of(Graph graph) => new(graph.Table.Count, graph.Levels.Count, graph.Cursor);
}

/// <summary>
/// What a shard added between two marks, in the stored format. Numbers are little-endian.
/// <code>
/// | from: Mark | to: Mark | LevelStart … | block … |      block:  | length: 4 bytes | states, as in a batch |
/// </code>
/// </summary>
internal static class LogDelta
{
    private const int BlockBytes = 1 << 18;
    private const int BufferBytes = BlockBytes + (Limits.StateWords * 8) + 8;

    /// <summary>Safe beside the shard's own thread, which only appends.</summary>
    public static void Write(Graph graph, Mark from, Mark to, Stream stream, Func<bool> abandoned)
    {
        stream.Put(from);
        stream.Put(to);
        for (var i = from.Levels; i < to.Levels; i++)
            stream.Put(graph.Levels[i]);
        var block = GC.AllocateUninitializedArray<byte>(from.States < to.States ? BufferBytes : 0);
        for (var id = from.States; id < to.States; )
        {
            if (abandoned())
                throw new OperationCanceledException();
            var length = Pack(graph, ref id, to.States, block);
            stream.Put(length);
            stream.Write(block, 0, length);
        }
    }

    /// <summary>Appends to the graph's logs, a block at each step. The caller rebuilds the index.</summary>
    public static IEnumerable<bool> Read(Graph graph, Stream stream)
    {
        var (from, to) = (stream.Get<Mark>(), stream.Get<Mark>());
        if (from != Mark.Of(graph))
            throw new InvalidDataException("The checkpoint does not follow on from its parent.");
        for (var i = from.Levels; i < to.Levels; i++)
            graph.Levels.Add(stream.Get<LevelStart>());
        var block = GC.AllocateUninitializedArray<byte>(from.States < to.States ? BufferBytes : 0);
        while (graph.Table.Count < to.States)
        {
            var length = stream.Get<int>();
            stream.ReadExactly(block, 0, length);
            Unpack(graph, block, length);
            yield return true;
        }
        graph.Cursor = to.Cursor;
    }

    private static unsafe int Pack(Graph graph, ref long id, long end, byte[] block)
    {
        var (log, codec) = (graph.Table.Log, graph.Codec);
        fixed (byte* start = block)
        {
            var at = start;
            for (; id < end && at < start + BlockBytes; id++)
            {
                ulong scratch;
                var state = log.Read(id, &scratch);
                codec.Write(ref at, state, codec.Shape.WordsOf(state));
            }
            return (int)(at - start);
        }
    }

    private static unsafe void Unpack(Graph graph, byte[] block, int length)
    {
        var (log, codec) = (graph.Table.Log, graph.Codec);
        fixed (byte* start = block)
        {
            for (var at = start; at < start + length; )
            {
                if (codec.Shape.IsOneWord)
                {
                    log.AppendWord(codec.Word.Read(ref at));
                    continue;
                }
                log.Append((ulong*)at);
                at += codec.Shape.WordsOf((ulong*)at) * 8;
            }
        }
    }
}
