using System.Diagnostics;

namespace GlobalVars.Worker.Memory;

/// <summary>
/// Owns native blocks and child arenas, and frees them together. It can be used again after that. Every block has a
/// spare word at its end, so a <see cref="FixedWidth"/> number can be read and written there as a whole word.
/// </summary>
/// <param name="scratch">
/// Unless it is null, large blocks lie there once its share of the memory is used. The others are charged for whole.
/// </param>
internal sealed unsafe class Arena(MemoryBudget budget, ScratchFiles? scratch = null)
{
    private const int SpareBytes = sizeof(ulong);
    private const int FewestBytesInScratch = 1 << 10;

    private readonly List<Block> _blocks = [];
    private readonly List<Arena> _children = [];
    private readonly List<IDisposable> _owned = [];
    private long _charged;

    private enum Place
    {
        Memory,

        /// <summary>In memory, out of the share that the scratch files have there.</summary>
        ShareOfScratch,
        Scratch,
    }

    public MemoryBudget Budget => budget;

    public Arena NewChild() => Adopt(new Arena(budget, scratch));

    public Arena NewChildIn(ScratchFiles files) => Adopt(new Arena(budget, files));

    public Arena NewChildInMemory() => Adopt(new Arena(budget));

    /// <summary>A child whose budget says what it takes by itself.</summary>
    public Arena NewShare() => Adopt(new Arena(budget.NewShare(), scratch));

    /// <summary>A child for memory that the caller charges for in some other way.</summary>
    public Arena NewUnchargedChild() => Adopt(new Arena(new MemoryBudget(long.MaxValue, reason: "")));

    /// <summary>Zeroed room for so many values.</summary>
    public NativeArray<T> Allocate<T>(long count)
        where T : unmanaged
    {
        var bytes = count * sizeof(T);
        Charge(bytes);
        return new NativeArray<T>((T*)Reserve(bytes), count);
    }

    /// <summary>Like <see cref="Allocate"/>, but the caller charges for the bytes as it comes to use them.</summary>
    public byte* Reserve(long bytes)
    {
        Debug.Assert(bytes >= 0);
        var place = PlaceFor(bytes);
        if (scratch is not null && place != Place.Scratch)
            Count(bytes);

        var length = bytes + SpareBytes;
        var start = place == Place.Scratch ? scratch!.Take(length) : (byte*)Pages.Take(length);
        _blocks.Add(new Block((nint)start, length, place));
        return start;
    }

    /// <summary>Has something disposed of when the arena is freed.</summary>
    public T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Add(resource);
        return resource;
    }

    /// <summary>Counts bytes against the budget until the arena is freed, unless it has scratch files.</summary>
    public void Charge(long bytes)
    {
        if (scratch is null)
            Count(bytes);
    }

    /// <summary>Frees a child and forgets it.</summary>
    public void Drop(Arena child)
    {
        child.Free();
        _children.Remove(child);
    }

    /// <summary>Frees all blocks, and empties and forgets the children.</summary>
    public void Free()
    {
        foreach (var child in _children)
            child.Free();
        _children.Clear();

        foreach (var block in _blocks)
        {
            if (block.Place == Place.ShareOfScratch)
                scratch!.LeaveMemory(block.Bytes - SpareBytes);

            if (block.Place == Place.Scratch)
                scratch!.Return((byte*)block.Start);
            else
                Pages.Return((void*)block.Start, block.Bytes);
        }

        _blocks.Clear();

        _owned.ForEach(resource => resource.Dispose());
        _owned.Clear();

        budget.Refund(_charged);
        _charged = 0;
    }

    private Place PlaceFor(long bytes)
    {
        if (scratch is null || bytes < FewestBytesInScratch)
            return Place.Memory;

        return budget.Spare > 2 * bytes && scratch.TryStayInMemory(bytes) ? Place.ShareOfScratch : Place.Scratch;
    }

    private void Count(long bytes)
    {
        budget.Charge(bytes);
        _charged += bytes;
    }

    private Arena Adopt(Arena child)
    {
        _children.Add(child);
        return child;
    }

    private readonly record struct Block(nint Start, long Bytes, Place Place);
}
