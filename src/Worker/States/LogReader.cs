using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Keys;

namespace GlobalVars.Worker.States;

/// <summary>Reads the first states of a <see cref="StateTable"/>, beside the thread that adds more.</summary>
/// <param name="compact">Null if there is a log of rows, and the other way round.</param>
internal sealed unsafe class LogReader(
    StateShape shape,
    long count,
    CompactStates.Reader? compact,
    RowLog? rows,
    Action done
) : IDisposable
{
    /// <summary>The row holds until the next is read.</summary>
    /// <param name="scratch">One word, into which a state of one word is unpacked.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Row Read(StateId state, ulong* scratch) =>
        compact is null ? rows!.Read(state.Value, scratch) : new Row(compact.Read(state.Value, count), shape.Words);

    public void Dispose() => done();
}
