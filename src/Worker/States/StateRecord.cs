using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Channels;

namespace GlobalVars.Worker.States;

/// <summary>A state and nothing else. Checkpoints hold states in the same form.</summary>
internal readonly struct StateRecord(Row state) : IRecord<StateRecord, StateCodec>
{
    public Row State { get; } = state;

    public int MostBytes => StateCodec.MostBytes(State);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static StateRecord Read(ref RecordReader reader, StateCodec format) => new(format.Read(ref reader));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, StateCodec format) => format.Write(ref writer, State);
}
