using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace GlobalVars.Benchmarks;

/// <summary>What a state table must pay at least for each transition, once it is larger than the caches.</summary>
internal static unsafe class MemoryLatency
{
    private const int WordBits = 25;
    private const int Accesses = 1 << 25;
    private const int Lookahead = 32;

    /// <summary>For one read at a random place in 256 MB, which was announced some reads before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Seconds()
    {
        var table = new ulong[1 << WordBits];
        Array.Fill(table, 1UL);

        var sum = 0UL;
        var clock = Stopwatch.StartNew();
        fixed (ulong* words = table)
        {
            for (var i = 0UL; i < Accesses; i++)
            {
                if (Sse.IsSupported)
                    Sse.Prefetch0(words + PlaceOf(i + Lookahead));
                sum += words[PlaceOf(i)];
            }
        }

        Bench.Require(sum == Accesses, "the reads were left out");
        return clock.Elapsed.TotalSeconds / Accesses;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong PlaceOf(ulong number)
    {
        const ulong Odd = 0x9E3779B97F4A7C15;
        var mixed = number * Odd;
        return ((mixed ^ (mixed >> 32)) * Odd) >> (64 - WordBits);
    }
}
