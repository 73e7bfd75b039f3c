using System.Runtime.InteropServices;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Worker.Memory;

/// <summary>
/// Zeroed memory on a cache line. On Linux a large block is mapped directly: it then costs nothing until it is touched,
/// goes back to the system when it is freed, and can use huge pages, which spare the tables most TLB misses.
/// </summary>
internal static unsafe partial class Pages
{
    public const long HugeBytes = 2 << 20;

    private const int CacheLine = 64;
    private const long FewestMappedBytes = 256 << 10;
    private const long FewestHugeBytes = 2 * HugeBytes;

    // From Linux's mman.h.
    private const int ProtRead = 0x1;
    private const int ProtWrite = 0x2;
    private const int MapPrivate = 0x2;
    private const int MapAnonymous = 0x20;
    private const int MapNoReserve = 0x4000;
    private const int AdviseNotNeeded = 4;
    private const int AdviseHugePages = 14;
    private const nint MapFailed = -1;

    public static void* Take(long bytes)
    {
        if (IsMapped(bytes))
            return TakeMapped(bytes);

        var block = NativeMemory.AlignedAlloc((nuint)Math.Max(bytes, CacheLine), CacheLine);
        NativeMemory.Clear(block, (nuint)bytes);
        return block;
    }

    public static void Return(void* block, long bytes)
    {
        if (IsMapped(bytes))
            _ = Unmap(block, (nuint)bytes);
        else
            NativeMemory.AlignedFree(block);
    }

    /// <summary>Gives back whole pages of a large block. They lose their content, unless it lies in a file.</summary>
    public static void Discard(void* start, long bytes)
    {
        if (IsMapped(bytes))
            _ = Advise(start, (nuint)bytes, AdviseNotNeeded);
    }

    /// <summary>Such a block costs only the huge pages that are touched, but those in full.</summary>
    public static bool UsesHugePages(long bytes) => IsMapped(bytes) && bytes >= FewestHugeBytes;

    public static byte* NextHugePage(byte* address) => (byte*)(((long)address + HugeBytes - 1) & -HugeBytes);

    private static bool IsMapped(long bytes) => OperatingSystem.IsLinux() && bytes >= FewestMappedBytes;

    private static void* TakeMapped(long bytes)
    {
        var block = Map(
            null,
            (nuint)bytes,
            ProtRead | ProtWrite,
            MapPrivate | MapAnonymous | MapNoReserve,
            file: -1,
            offset: 0
        );
        if ((nint)block == MapFailed)
            throw new MemoryLimitException("the operating system has no more memory to give");

        if (bytes >= FewestHugeBytes)
            _ = Advise(block, (nuint)bytes, AdviseHugePages);

        return block;
    }

    [LibraryImport("libc", EntryPoint = "mmap")]
    private static partial void* Map(void* address, nuint length, int protection, int flags, int file, nint offset);

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int Unmap(void* address, nuint length);

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* address, nuint length, int advice);
}
