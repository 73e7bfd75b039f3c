using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Signatures;

/// <summary>
/// A signature with its block, as a row for a <see cref="RowTable"/>. Equal signatures of one block are equal rows.
/// <code>
/// of steps:        | length in words: 4 bytes | block | number of steps | (label, block) … | zeros |
/// of a valuation:  | length in words: 4 bytes | block | the packed cells, a word at a time … | zeros |
/// </code>
/// All but the length are varints.
/// </summary>
internal readonly unsafe struct Signature(ulong* words)
{
    private const int LengthBytes = sizeof(uint);

    public static StateShape Shape => new(Bits: 0, LengthMask: uint.MaxValue);

    public Row Row => new(words, (int)*(uint*)words);

    public BlockId Block
    {
        get
        {
            var at = (byte*)words + LengthBytes;
            return new BlockId((long)Varint.Read(ref at));
        }
    }

    /// <summary>Where the numbers after the block start.</summary>
    public byte* Body
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var at = (byte*)words + LengthBytes;
            Varint.Read(ref at);
            return at;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Signature At(RowTable table, long position) => new(table.Log.Wide(position));

    /// <summary>
    /// Starts a signature at the end of a buffer. The caller writes so many varints, and then calls <see cref="End"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static RecordWriter Begin(RowBuffer buffer, BlockId block, long numbers)
    {
        var mostBytes = LengthBytes + ((numbers + 1) * Varint.MostBytes);
        var start = buffer.Reserve((mostBytes / sizeof(ulong)) + 1);
        var writer = new RecordWriter((byte*)start + LengthBytes);
        writer.Varint((ulong)block.Value);
        return writer;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void End(RowBuffer buffer, RecordWriter writer)
    {
        var start = (byte*)buffer.Reserve(0);
        while ((writer.At - start) % sizeof(ulong) != 0)
            writer.Byte(0);

        var length = (int)((writer.At - start) / sizeof(ulong));
        *(uint*)start = (uint)length;
        buffer.Advance(rows: 1, length);
    }
}
