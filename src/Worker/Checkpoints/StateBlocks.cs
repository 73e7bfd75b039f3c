using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Keys;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Checkpoints;

/// <summary>
/// States in a checkpoint, in the stored format. Each block can be read by itself. Numbers are little-endian.
/// <code>
/// format 2:  | minus the length: 4 bytes | states: 4 bytes | DeltaCode if a state is one word, else RowDeltas |
/// format 1:  | length: 4 bytes | StateRecord … |
/// </code>
/// </summary>
internal sealed unsafe class StateBlocks(StateCodec codec)
{
    // A block ends with the first state at which its rows have so many words. In format 1, so many bytes.
    private const int BlockWords = 1 << 15;
    private const int FirstFormatBytes = 1 << 18;

    private byte[] _bytes = [];
    private ulong[] _rows = [];

    /// <summary>Writes a block of the first of some states, and takes them off.</summary>
    public void Write(LogReader log, ref StateRange states, Stream stream)
    {
        var first = states.Next;
        var length = codec.Shape.IsOneWord ? PackWords(log, ref states) : PackRows(log, ref states);
        stream.Put(-length);
        stream.Put((int)(states.Next - first));
        stream.Write(_bytes, 0, length);
    }

    /// <summary>Appends the states of the next block to a table.</summary>
    public void Read(Stream stream, StateTable into)
    {
        var header = stream.Get<int>();
        int? stated = header < 0 ? stream.Get<int>() : null;
        var length = Math.Abs(header);
        stream.ReadExactly(BytesFor(length + Batch.Padding), 0, length);

        fixed (byte* start = _bytes)
        fixed (ulong* rows = RowsFor((stated is null ? FirstFormatBytes : BlockWords) + Limits.StateWords))
        {
            var count = stated ?? UnpackRecords(start, length, rows);
            if (stated is not null && codec.Shape.IsOneWord)
                DeltaCode.Read(start, count, previous: 0, rows);
            else if (stated is not null)
                UnpackRows(start, count, _rows);
            into.Append(rows, count);
        }
    }

    private static void UnpackRows(byte* at, int count, Span<ulong> rows)
    {
        var deltas = new RowDeltas();
        for (var i = 0; i < count; i++)
        {
            var row = deltas.Read(ref at);
            row.CopyTo(rows);
            rows = rows[row.Length..];
        }
    }

    private int UnpackRecords(byte* start, int length, ulong* rows)
    {
        ulong scratch;
        var count = 0;
        for (var reader = new RecordReader(start, start + length, &scratch); reader.HasMore; count++)
        {
            var state = codec.Read(ref reader);
            state.Span.CopyTo(new Span<ulong>(rows, state.Length));
            rows += state.Length;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int PackWords(LogReader log, ref StateRange states)
    {
        var block = states.Take(BlockWords);
        var count = (int)(block.End - block.Next);
        fixed (ulong* words = RowsFor(count))
        fixed (byte* start = BytesFor((count * DeltaCode.MostBytesPerWord) + sizeof(ulong)))
        {
            ulong scratch;
            var next = words;
            foreach (var state in block)
                *next++ = *log.Read(state, &scratch).Words;
            return (int)(DeltaCode.Write(words, count, previous: 0, start) - start);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int PackRows(LogReader log, ref StateRange states)
    {
        var deltas = new RowDeltas();
        var length = 0;
        for (var words = 0; words < BlockWords && states.MoveNext(); )
        {
            ulong scratch;
            var row = log.Read(states.Current, &scratch);
            fixed (byte* start = BytesFor(length + RowDeltas.MostBytes(row.Length)))
                length = (int)(deltas.Write(row, start + length) - start);
            words += row.Length;
        }

        return length;
    }

    private byte[] BytesFor(int length)
    {
        if (_bytes.Length < length)
            Array.Resize(ref _bytes, Math.Max(length, 2 * _bytes.Length));
        return _bytes;
    }

    private ulong[] RowsFor(int words) =>
        _rows.Length >= words ? _rows : _rows = GC.AllocateUninitializedArray<ulong>(words);
}
