using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.PartialOrder;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys;

/// <summary>
/// An exact set of keys, in two to eight bytes each and with one cache miss for a lookup (Cleary). A key is scrambled
/// one to one. The high bits of that name its <i>home</i> bucket, so a slot need hold only the low bits.
/// <para>
/// A key whose home is full goes to one of the next three buckets. The homes of the keys that a lookup meets are
/// therefore less than four buckets from its own, and a slot has enough bits to tell those keys apart. The few keys that
/// find no room, or whose low bits are those of an empty slot, go to a table on the side.
/// </para>
/// <para>It does not grow: its owner makes a larger one.</para>
/// </summary>
internal abstract unsafe class KeySet
{
    public const int MostAtOnce = 1024;

    protected const int BucketBytes = 64;
    protected const int ReachBits = 2;
    protected const int Reach = 1 << ReachBits;

    private const double MostLoad = 0.86;

    private KeySet(long buckets, int slotBytes)
    {
        Buckets = buckets;
        Room = (long)(buckets * (BucketBytes / slotBytes) * MostLoad);
        KeyBits = Math.Min(64, (8 * slotBytes) - ReachBits + (int)long.Log2(buckets));
    }

    /// <summary>How many keys it can take.</summary>
    public long Room { get; }

    /// <summary>The most that a key may have.</summary>
    public int KeyBits { get; }

    protected long Buckets { get; }

    /// <summary>The smallest set with room for so many keys of so many bits.</summary>
    public static KeySet For(Arena arena, long keys, int keyBits)
    {
        var narrow = BucketsFor(keys, keyBits, sizeof(ushort));
        var middle = BucketsFor(keys, keyBits, sizeof(uint));
        var wide = BucketsFor(keys, keyBits, sizeof(ulong));
        if (narrow <= Math.Min(middle, wide))
            return new InSlotsOf<ushort>(arena, narrow);
        return middle <= wide ? new InSlotsOf<uint>(arena, middle) : new InSlotsOf<ulong>(arena, wide);
    }

    /// <summary>Adds some keys, and returns how many of them are new.</summary>
    /// <param name="count">No more than <see cref="MostAtOnce"/>.</param>
    /// <param name="newPlaces">Gets the places of those, in ascending order. It needs room for all.</param>
    public abstract int Add(ulong* keys, int count, int* newPlaces);

    private static long BucketsFor(long keys, int keyBits, int slotBytes)
    {
        var forRoom = (long)(keys / (MostLoad * (BucketBytes / slotBytes))) + 2;
        var bitsOfHome = keyBits + ReachBits - (8 * slotBytes);
        return Math.Max(forRoom, 1L << Math.Max(0, bitsOfHome));
    }

    private sealed class InSlotsOf<TSlot>(Arena arena, long buckets) : KeySet(buckets, sizeof(TSlot))
        where TSlot : unmanaged, IBinaryInteger<TSlot>
    {
        private const ulong SecondMultiplier = 0xD6E8FEB86659FD93;

        // How many lookups ahead a bucket is fetched.
        private const int Lookahead = 48;

        private readonly byte* _buckets = arena.Allocate<byte>((buckets + Reach) * BucketBytes).Start;
        private WordNumbers? _aside;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        [SkipLocalsInit]
        public override int Add(ulong* keys, int count, int* newPlaces)
        {
            Debug.Assert(count <= MostAtOnce);
            var homes = stackalloc byte*[MostAtOnce + Lookahead];
            var slots = stackalloc TSlot[MostAtOnce];
            Scramble(keys, count, homes, slots);
            for (var i = 0; i < Math.Min(count, Lookahead); i++)
                Cache.Prefetch(homes[i]);

            // Most keys are at home already. Which ones cannot be predicted, so the others are listed without a branch.
            var doubtful = 0;
            for (var i = 0; i < count; i++)
            {
                Cache.Prefetch(homes[i + Lookahead]);
                var isAtHome = (Matches(homes[i], slots[i]) != 0) & (slots[i] != TSlot.Zero);
                newPlaces[doubtful] = i;
                doubtful += Unsafe.BitCast<bool, byte>(!isAtHome);
            }

            var added = 0;
            for (var next = 0; next < doubtful; next++)
            {
                var i = newPlaces[next];
                newPlaces[added] = i;
                added += Unsafe.BitCast<bool, byte>(TryPut(homes[i], slots[i], keys[i]));
            }

            return added;
        }

        /// <summary>A bit for each slot of the bucket that has this value.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static ulong Matches(byte* bucket, TSlot value) =>
            Vector512.Equals(Vector512.Load((TSlot*)bucket), Vector512.Create(value)).ExtractMostSignificantBits();

        // Each step is one to one on numbers of KeyBits bits, which lie at the top of the word meanwhile.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Scramble(ulong* keys, int count, byte** homes, TSlot* slots)
        {
            var spareBits = 64 - KeyBits;
            var halfOfBits = KeyBits / 2;
            var first = _buckets;
            var bucketCount = (ulong)Buckets;
            for (var i = 0; i < count; i++)
            {
                Debug.Assert(keys[i] << spareBits >> spareBits == keys[i], "The key is too wide.");
                var hash = (keys[i] * StateHash.GoldenRatio) << spareBits >> spareBits;
                hash = ((hash ^ (hash >> halfOfBits)) * SecondMultiplier) << spareBits;
                homes[i] = first + (Math.BigMul(hash, bucketCount, out _) * BucketBytes);
                slots[i] = TSlot.CreateTruncating(hash >> spareBits);
            }
        }

        // False if the set has the key.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private bool TryPut(byte* home, TSlot slot, ulong key)
        {
            var end = slot == TSlot.Zero ? home : home + (Reach * BucketBytes);
            for (var bucket = home; bucket < end; bucket += BucketBytes)
            {
                if (Matches(bucket, slot) != 0)
                    return false;

                var empty = Matches(bucket, TSlot.Zero);
                if (empty == 0)
                    continue;

                ((TSlot*)bucket)[BitOperations.TrailingZeroCount(empty)] = slot;
                return true;
            }

            return TryPutAside(key);
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private bool TryPutAside(ulong key)
        {
            _aside ??= new WordNumbers(arena);
            var before = _aside.Count;
            return _aside.NumberOf(key) == before;
        }
    }
}
