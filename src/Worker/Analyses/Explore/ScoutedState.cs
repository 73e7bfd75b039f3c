using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>A state that a scout has found, on its way to its owner.</summary>
/// <param name="level">How many levels it lies beyond the gathered one.</param>
/// <param name="degree">The number of its transitions, or 0 if the scout did not expand it.</param>
internal readonly struct ScoutedState(int level, int degree, Row state) : IRecord<ScoutedState, StateCodec>
{
    public int Level { get; } = level;

    public int Degree { get; } = degree;

    public Row State { get; } = state;

    public int MostBytes => (2 * Varint.MostBytes) + StateCodec.MostBytes(State);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScoutedState Read(ref RecordReader reader, StateCodec format)
    {
        var level = (int)reader.Varint();
        var degree = (int)reader.Varint();
        return new ScoutedState(level, degree, format.Read(ref reader));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, StateCodec format)
    {
        writer.Varint((uint)Level);
        writer.Varint((uint)Degree);
        format.Write(ref writer, State);
    }
}
