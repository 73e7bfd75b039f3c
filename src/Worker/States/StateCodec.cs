using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>
/// States as bytes, in batches and checkpoints: one word in just the bytes that it needs, and longer ones as they are.
/// </summary>
internal readonly struct StateCodec(StateShape shape)
{
    public StateShape Shape { get; } = shape;

    /// <summary>What each word of a state takes.</summary>
    public FixedWidth Word { get; } = shape.IsOneWord ? FixedWidth.ForBits(shape.Bits) : new FixedWidth(sizeof(ulong));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int MostBytes(Row state) => state.Length * sizeof(ulong);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, Row state) => writer.Row(Word, state);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Row Read(ref RecordReader reader) => Shape.IsOneWord ? reader.PackedRow(Word) : reader.WholeRow(Shape);
}

/// <summary>A record with a state or a signature that the receiver looks up in a table.</summary>
internal interface IKeyedRecord
{
    Row Key { get; }
}
