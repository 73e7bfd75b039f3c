using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Worker.States;

/// <summary>How the hot loops handle a row. The JIT makes one copy of each loop for each policy.</summary>
internal unsafe interface IRowPolicy
{
    static abstract Row RowAt(StateShape shape, ulong* words);

    static abstract bool IsAt(RowLog log, long position, Row row);

    static abstract void Append(RowLog log, Row row);
}

internal readonly unsafe struct OneWord : IRowPolicy
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Row RowAt(StateShape shape, ulong* words) => new(words, 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsAt(RowLog log, long position, Row row) => log.Word(position) == *row.Words;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Append(RowLog log, Row row) => log.AppendWord(*row.Words);
}

internal readonly unsafe struct AnyWidth : IRowPolicy
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Row RowAt(StateShape shape, ulong* words) => shape.RowAt(words);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsAt(RowLog log, long position, Row row) => row.IsAt(log.Wide(position));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Append(RowLog log, Row row) => log.AppendWide(row);
}
