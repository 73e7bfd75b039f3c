using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>The <see cref="EvidenceSearch"/> steps into a state, and goes on there at an equation.</summary>
internal readonly struct SearchArrival(EquationId entry, Row state) : IRecord<SearchArrival, StateCodec>, IKeyedRecord
{
    public EquationId Entry { get; } = entry;

    public Row Key { get; } = state;

    public int MostBytes => Varint.MostBytes + StateCodec.MostBytes(Key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SearchArrival Read(ref RecordReader reader, StateCodec format)
    {
        var entry = new EquationId((int)reader.Varint());
        return new SearchArrival(entry, format.Read(ref reader));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, StateCodec format)
    {
        writer.Varint((ulong)Entry.Value);
        format.Write(ref writer, Key);
    }
}
