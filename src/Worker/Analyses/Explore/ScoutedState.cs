using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>A state that the scout has found, on its way to its owner.</summary>
/// <param name="levelsOn">How many levels it lies beyond the last state that went to that owner.</param>
/// <param name="degree">The number of its transitions, or null if the scout did not expand it.</param>
internal readonly struct ScoutedState(long levelsOn, int? degree, Row state)
    : IRecord<ScoutedState, StateCodec>,
        IKeyedRecord
{
    public long LevelsOn { get; } = levelsOn;

    public int? Degree { get; } = degree;

    public Row Key { get; } = state;

    public int MostBytes => (2 * Varint.MostBytes) + StateCodec.MostBytes(Key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScoutedState Read(ref RecordReader reader, StateCodec format)
    {
        var levelsOn = (long)reader.Varint();
        var degreePlusOne = (int)reader.Varint();
        return new ScoutedState(levelsOn, degreePlusOne == 0 ? null : degreePlusOne - 1, format.Read(ref reader));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, StateCodec format)
    {
        var degreePlusOne = Degree + 1 ?? 0;
        writer.Varint((ulong)LevelsOn);
        writer.Varint((ulong)degreePlusOne);
        format.Write(ref writer, Key);
    }
}
