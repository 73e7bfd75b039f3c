using System.Runtime.InteropServices;
using GlobalVars.Calculus;

namespace GlobalVars.Worker.Memory;

/// <summary>
/// Zeroed memory on a cache line. On Linux a large block is mapped directly: it then costs nothing until it is touched,
/// goes back to the system when it is freed, and can use huge pages, which spare the tables most TLB misses.
/// </summary>
internal static unsafe partial class Pages
{
    private const long MappedBytes = 256 << 10;
    private const long HugeBytes = 4 << 20;

    public static void* Take(long bytes)
    {
        if (!IsMapped(bytes))
        {
            var block = NativeMemory.AlignedAlloc((nuint)Math.Max(bytes, 64), 64);
            NativeMemory.Clear(block, (nuint)bytes);
            return block;
        }
        const int ReadWrite = 3,
            PrivateAnonymousUnreserved = 0x4022,
            HugePages = 14;
        var mapped = Map(null, (nuint)bytes, ReadWrite, PrivateAnonymousUnreserved, -1, 0);
        if (mapped == (void*)-1)
            throw new LimitException("the operating system has no more memory to give");
        if (bytes >= HugeBytes)
            _ = Advise(mapped, (nuint)bytes, HugePages);
        return mapped;
    }

    public static void Return(void* block, long bytes)
    {
        if (IsMapped(bytes))
            _ = Unmap(block, (nuint)bytes);
        else
            NativeMemory.AlignedFree(block);
    }

    /// <summary>Whether the untouched part of such a block is free.</summary>
    public static bool IsMapped(long bytes) => OperatingSystem.IsLinux() && bytes >= MappedBytes;

    [LibraryImport("libc", EntryPoint = "mmap")]
    private static partial void* Map(void* address, nuint length, int protection, int flags, int file, nint offset);

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int Unmap(void* address, nuint length);

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* address, nuint length, int advice);
}
