using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>
/// The one-word states that a team has lately sent to their owners. Neighbours in the log share many successors, so
/// a table that fits in the processor's cache spares many of them the wire and the owner's index. It holds whole
/// states and not hashes, so it never drops a new one.
/// </summary>
internal sealed unsafe class SentCache
{
    private const int SlotBits = 15;

    private readonly ulong* _slots;

    public SentCache(Arena arena)
    {
        _slots = arena.Allocate<ulong>(1 << SlotBits).Start;

        // An empty slot holds 0. The slot of the state 0 must hold something else: a state that belongs in another
        // slot.
        Debug.Assert(SlotOf(0) != SlotOf(1));
        _slots[SlotOf(0)] = 1;
    }

    /// <summary>
    /// Moves the states that have not been sent to the front, remembers them, and returns their number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int KeepUnsent(ulong* states, int count)
    {
        var slots = _slots;
        var kept = states;
        var end = states + count;
        for (var next = states; next < end; next++)
        {
            var state = *next;
            var slot = slots + SlotOf(state);

            // Hits cannot be predicted, so the state is written in any case, and stays only after a miss.
            *kept = state;
            kept += Unsafe.BitCast<bool, byte>(*slot != state);
            *slot = state;
        }

        return (int)(kept - states);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong SlotOf(ulong state) => (state * StateHash.GoldenRatio) >> (64 - SlotBits);
}
