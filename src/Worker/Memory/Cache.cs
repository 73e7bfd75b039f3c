using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace GlobalVars.Worker.Memory;

internal static unsafe class Cache
{
    /// <summary>A hint that the address will be read soon. It may be any address, valid or not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }

    /// <summary>
    /// The same for a <see cref="FixedWidth"/> number, whose word may reach into the next cache line.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PrefetchWord(void* address)
    {
        Prefetch(address);
        Prefetch((byte*)address + sizeof(ulong) - 1);
    }
}
