namespace GlobalVars.Protocol.Commands;

/// <summary>
/// Orders states by their words. Where several states would do, a search takes the least, so that a trace or a formula
/// depends on neither the number of shards nor their timing.
/// </summary>
internal static class StateOrder
{
    public static Comparer<ulong[]> Comparer { get; } = Comparer<ulong[]>.Create((a, b) => Compare(a, b));

    public static int Compare(ReadOnlySpan<ulong> a, ReadOnlySpan<ulong> b) => a.SequenceCompareTo(b);
}
