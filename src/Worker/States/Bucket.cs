using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Worker.States;

/// <summary>
/// One cache line of a <see cref="RowTable"/>'s index. Its slots fill from the first, and none is ever emptied.
/// <code>
/// | 12 tags, a byte of the hash each | count: 4 bytes | 12 positions in the log, 4 bytes each |
/// </code>
/// </summary>
internal unsafe struct Bucket
{
    public const int Slots = 12;

    public fixed byte Tags[Slots];
    public uint Count;
    public fixed uint Positions[Slots];

    public readonly bool IsFull => Count == Slots;

    /// <summary>A bit for each used slot whose tag is that of the hash.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Matches(ulong hash)
    {
        var equal = Vector128.Equals(Vector128.LoadUnsafe(ref Tags[0]), Vector128.Create(StateHash.Tag(hash)));
        var usedSlots = (1u << (int)Count) - 1;
        return equal.ExtractMostSignificantBits() & usedSlots;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Put(ulong hash, uint position)
    {
        Debug.Assert(!IsFull);
        Tags[Count] = StateHash.Tag(hash);
        Positions[Count] = position;
        Count++;
    }
}
