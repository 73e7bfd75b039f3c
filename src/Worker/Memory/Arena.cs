using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace GlobalVars.Worker.Memory;

/// <summary>Owns native blocks and child arenas, and frees them together. It can be used again after that.</summary>
internal sealed unsafe class Arena(MemoryBudget budget)
{
    private readonly List<(nint Block, long Bytes)> _blocks = [];
    private readonly List<Arena> _children = [];
    private long _charged;

    public Arena NewChild()
    {
        _children.Add(new Arena(budget));
        return _children[^1];
    }

    /// <summary>Zeroed room for so many values, and a spare word after them.</summary>
    public T* Allocate<T>(long count)
        where T : unmanaged
    {
        Charge(count * sizeof(T));
        return (T*)Reserve(count * sizeof(T));
    }

    /// <summary>Like <see cref="Allocate"/>, but the caller charges for the bytes as it comes to use them.</summary>
    public byte* Reserve(long bytes)
    {
        var block = Pages.Take(bytes + sizeof(ulong));
        _blocks.Add(((nint)block, bytes + sizeof(ulong)));
        return (byte*)block;
    }

    public void Charge(long bytes)
    {
        budget.Charge(bytes);
        _charged += bytes;
    }

    /// <summary>Frees all blocks, and empties and forgets the children.</summary>
    public void Free()
    {
        _children.ForEach(child => child.Free());
        _children.Clear();
        _blocks.ForEach(b => Pages.Return((void*)b.Block, b.Bytes));
        _blocks.Clear();
        budget.Refund(_charged);
        _charged = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }
}
