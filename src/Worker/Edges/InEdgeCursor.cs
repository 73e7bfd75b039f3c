using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;

namespace GlobalVars.Worker.Edges;

/// <summary>
/// Walks the edges into one state. It yields when credit runs out, so a state with a great many predecessors tells them
/// in parts. The default value has no edges.
/// </summary>
internal unsafe struct InEdgeCursor<TTag>(byte* first, byte* end, EdgeFormat format)
    where TTag : struct, IEdgeTag<TTag>
{
    private byte* _next = first;

    public GlobalStateId Source { get; private set; }

    public TTag Tag { get; private set; }

    /// <summary>Of the edge that <see cref="MoveNext"/> took. It is read only when asked for.</summary>
    public readonly ClaimSetId Claims
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => format.ClaimsAt(_next - format.Bytes);
    }

    public readonly bool HasMore => _next < end;

    /// <summary>False at the end, and also while there is no credit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext(Credit credit)
    {
        if (!HasMore || !credit.IsLeft)
            return false;

        Source = format.SourceAt(_next);
        Tag = TTag.FromBits(format.Tag.Read(_next));
        _next += format.Bytes;
        return true;
    }

    /// <summary>Has the edge that it took last come again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MoveBack() => _next -= format.Bytes;
}
