using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Edges;

/// <summary>
/// How a stored edge is laid out. The claims take the bits that the source leaves of its last byte, and more bytes only
/// if they need them. Those come last, so an edge with zeros after it is the same edge in a wider format.
/// <code>
/// | tag | origin, low bytes first |          origin:  | claims, if justness needs them | the source's global id |
/// </code>
/// </summary>
internal readonly unsafe struct EdgeFormat
{
    private readonly FixedWidth _origin;
    private readonly ulong _sourceMask;
    private readonly ulong _lastClaims;

    public EdgeFormat(int sourceBits, FixedWidth tag, int claimBits = 0)
    {
        if (sourceBits + claimBits > BitString.WordBits)
            throw new LimitException("the transitions have too many different sets of claims for so many states");

        _origin = FixedWidth.ForBits(sourceBits + claimBits);
        _sourceMask = BitString.Mask(sourceBits);
        _lastClaims = BitString.Mask((8 * _origin.Bytes) - sourceBits);
        SourceBits = sourceBits;
        Tag = tag;
        Bytes = tag.Bytes + _origin.Bytes;
    }

    public int SourceBits { get; }

    /// <summary>That of a global id by itself. It is the same on all shards, as the tag's is.</summary>
    public FixedWidth Source => FixedWidth.ForBits(SourceBits);

    public FixedWidth Tag { get; }

    public int Bytes { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasRoomFor(ClaimSetId claims) => claims.Value <= _lastClaims;

    public EdgeFormat WithRoomFor(ClaimSetId claims) =>
        HasRoomFor(claims) ? this : new EdgeFormat(SourceBits, Tag, Layout.BitsFor(claims.Value));

    /// <summary>The bytes after the edge are overwritten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(byte* at, GlobalStateId source, ulong tag, ClaimSetId claims)
    {
        Debug.Assert(source.Value <= _sourceMask && HasRoomFor(claims));
        Tag.Append(at, tag);
        _origin.Append(at + Tag.Bytes, ((ulong)claims.Value << SourceBits) | source.Value);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public GlobalStateId SourceAt(byte* edge) => new(Unsafe.ReadUnaligned<ulong>(edge + Tag.Bytes) & _sourceMask);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ClaimSetId ClaimsAt(byte* edge) => new((uint)(_origin.Read(edge + Tag.Bytes) >> SourceBits));
}
