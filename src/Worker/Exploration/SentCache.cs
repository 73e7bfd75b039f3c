using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Exploration;

/// <summary>
/// The one-word states that a shard has lately sent to their owners. Neighbours in the log share many successors, so
/// a table that fits in the processor's cache spares many of them the wire and the owner's index. It holds whole states.
/// </summary>
internal sealed unsafe class SentCache
{
    private const int SlotBits = 15;

    private readonly ulong* _slots;

    public SentCache(Arena arena)
    {
        _slots = arena.Allocate<ulong>(1 << SlotBits);
        // An empty slot must not look like the state 0, whose slot is the first. The state 1 has another.
        _slots[0] = 1;
    }

    /// <summary>Drops the targets that have been sent, and remembers the rest. The labels no longer match them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Filter(Successors successors)
    {
        ulong* slots = _slots,
            kept = successors.Targets,
            end = kept + successors.Count;
        for (var next = kept; next < end; next++)
        {
            var state = *next;
            var slot = slots + ((state * 0x9E3779B97F4A7C15) >> (64 - SlotBits));
            *kept = state;
            kept += Unsafe.BitCast<bool, byte>(*slot != state);
            *slot = state;
        }
        successors.Count = successors.Words = (int)(kept - successors.Targets);
    }
}
