using System.Runtime.InteropServices;

namespace GlobalVars.Protocol.Messages;

/// <summary>A reply is a row of plain values.</summary>
internal static class Replies
{
    public static byte[] Of<T>(params ReadOnlySpan<T> values)
        where T : unmanaged => MemoryMarshal.AsBytes(values).ToArray();

    public static Span<T> As<T>(this byte[]? reply)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(reply.AsSpan());
}

internal readonly record struct NumberedEdge(long Source, ulong Label, long Target) : IComparable<NumberedEdge>
{
    public int CompareTo(NumberedEdge other) =>
        (Source, Label, Target).CompareTo((other.Source, other.Label, other.Target));
}

/// <summary>
/// A state that a search found, with a label and a node of the formula where the search has them. Searches take the
/// least one, so that a trace does not depend on shards or timing.
/// </summary>
internal sealed record Found(ulong[] State, ulong Label = 0, int Node = 0) : IComparable<Found>
{
    public static Found? Least(IEnumerable<byte[]?> replies) =>
        replies
            .OfType<byte[]>()
            .Select(reply => reply.As<ulong>().ToArray())
            .Select(words => new Found(words[2..], words[0], (int)words[1]))
            .Min();

    /// <summary>Replaces <paramref name="least"/> if the candidate comes before it. Allocates only then.</summary>
    public static void Offer(ref Found? least, ReadOnlySpan<ulong> state, ulong label = 0, int node = 0)
    {
        if (least is null || least.Compare(state, label, node) > 0)
            least = new Found(state.ToArray(), label, node);
    }

    public byte[] ToReply() => Replies.Of<ulong>([Label, (ulong)Node, .. State]);

    public int CompareTo(Found? other) => other is null ? 1 : Compare(other.State, other.Label, other.Node);

    private int Compare(ReadOnlySpan<ulong> state, ulong label, int node) =>
        State.AsSpan().SequenceCompareTo(state) is not 0 and var order ? order : (Label, Node).CompareTo((label, node));
}
