using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Edges;

/// <summary>
/// How a stored edge is laid out.
/// <code>
/// | the source's global id | tag | claims, if justness needs them |
/// </code>
/// </summary>
internal readonly record struct EdgeFormat(FixedWidth Source, FixedWidth Tag, FixedWidth Claims = default)
{
    public int Bytes { get; } = Source.Bytes + Tag.Bytes + Claims.Bytes;
}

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
        get => new((uint)format.Claims.Read(_next - format.Claims.Bytes));
    }

    public readonly bool HasMore => _next < end;

    /// <summary>False at the end, and also while there is no credit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext(Credit credit)
    {
        if (!HasMore || !credit.IsLeft)
            return false;

        Source = new GlobalStateId(format.Source.Read(_next));
        Tag = TTag.FromBits(format.Tag.Read(_next + format.Source.Bytes));
        _next += format.Bytes;
        return true;
    }
}
