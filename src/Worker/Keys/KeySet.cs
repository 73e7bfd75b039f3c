using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys;

/// <summary>
/// An exact set of keys, in two to eight bytes each and with one cache miss for a lookup (Cleary). A key is scrambled
/// one to one into a <i>hash</i>. The high bits of that name its <i>home</i> bucket, so a slot need hold only the low
/// bits.
/// <para>
/// A key whose home is full goes to one of the next three buckets. The homes of the keys that a lookup meets are
/// therefore less than four buckets from its own, and a slot has enough bits to tell those keys apart. The few keys
/// that find no room, or whose low bits are those of an empty slot, go to a table on the side.
/// </para>
/// </summary>
internal abstract unsafe class KeySet(Arena arena, KeySetSize size)
{
    public const int MostAtOnce = 1024;

    public KeySetSize Size { get; } = size;

    protected Arena Arena { get; } = arena;

    public static KeySet Of(Arena arena, KeySetSize size) =>
        size.SlotBytes switch
        {
            sizeof(ushort) => new KeySet<ushort>(arena, size),
            sizeof(uint) => new KeySet<uint>(arena, size),
            _ => new KeySet<ulong>(arena, size),
        };

    /// <summary>Adds some keys, and returns how many of them are new.</summary>
    /// <param name="count">No more than <see cref="MostAtOnce"/>.</param>
    /// <param name="newPlaces">Gets the places of those, in ascending order. It needs room for all.</param>
    public abstract int Add(ulong* keys, int count, int* newPlaces);

    public abstract void Clear();

    /// <summary>
    /// Fills an empty set for keys of as many bits, and is of no more use then. Both lie in the order of their hashes,
    /// so that is one pass, which gives this one's pages back as it goes.
    /// </summary>
    public abstract void MoveInto(KeySet larger);

    /// <summary>Takes in hashes that it lacks.</summary>
    /// <param name="filled">By bucket: how many of its slots are in use.</param>
    protected internal abstract void PutNew(ulong* hashes, int count, byte* filled);
}

internal sealed unsafe class KeySet<TSlot>(Arena arena, KeySetSize size) : KeySet(arena, size)
    where TSlot : unmanaged, IBinaryInteger<TSlot>
{
    private const int BucketBytes = KeySetSize.BucketBytes;
    private const int Reach = KeySetSize.Reach;
    private const ulong SecondMultiplier = 0xD6E8FEB86659FD93;

    // How many lookups ahead a bucket is fetched.
    private const int Lookahead = 48;

    // A move gives back so many buckets at a time.
    private const long BucketsPerDiscard = 1 << 16;

    private readonly byte* _buckets = arena.Allocate<byte>(size.Bytes).Start;
    private readonly Arena _asideMemory = arena.NewChild();
    private WordNumbers? _aside;

    private static int SlotsPerBucket => BucketBytes / sizeof(TSlot);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    public override int Add(ulong* keys, int count, int* newPlaces)
    {
        Debug.Assert(count <= MostAtOnce);
        var homes = stackalloc byte*[MostAtOnce + Lookahead];
        var hashes = stackalloc ulong[MostAtOnce];
        Scramble(keys, count, homes, hashes);
        for (var i = 0; i < Math.Min(count, Lookahead); i++)
            Cache.Prefetch(homes[i]);

        // Most keys are at home already. Which ones cannot be predicted, so the others are listed without a branch.
        var doubtful = 0;
        for (var i = 0; i < count; i++)
        {
            Cache.Prefetch(homes[i + Lookahead]);
            var slot = TSlot.CreateTruncating(hashes[i]);
            var isAtHome = (Matches(homes[i], slot) != 0) & (slot != TSlot.Zero);
            newPlaces[doubtful] = i;
            doubtful += Unsafe.BitCast<bool, byte>(!isAtHome);
        }

        // Many of those go on to the next bucket.
        for (var next = 0; next < doubtful; next++)
            Cache.Prefetch(homes[newPlaces[next]] + BucketBytes);

        var added = 0;
        for (var next = 0; next < doubtful; next++)
        {
            var i = newPlaces[next];
            newPlaces[added] = i;
            added += Unsafe.BitCast<bool, byte>(TryPut(homes[i], hashes[i]));
        }

        return added;
    }

    public override void Clear()
    {
        NativeMemory.Clear(_buckets, (nuint)Size.Bytes);
        _asideMemory.Free();
        _aside = null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    public override void MoveInto(KeySet larger)
    {
        Debug.Assert(larger.Size.KeyBits == Size.KeyBits);
        var filled = Arena.Allocate<byte>(larger.Size.Buckets + Reach).Start;
        var hashes = stackalloc ulong[MostAtOnce + BucketBytes];
        var count = 0;
        var firstHashes = new FirstHashes(Size);
        for (var number = 0L; number < Size.Buckets + Reach; number++)
        {
            // A hash in this bucket is at least that of the earliest home, and less than a slot's range beyond it.
            var least = number < Reach ? 0 : firstHashes.Next();
            var bucket = _buckets + (number * BucketBytes);
            var used = SlotsPerBucket - BitOperations.PopCount(Matches(bucket, TSlot.Zero));
            for (var slot = 0; slot < used; slot++)
                hashes[count++] =
                    least + ulong.CreateTruncating(((TSlot*)bucket)[slot] - TSlot.CreateTruncating(least));

            if (count >= MostAtOnce)
            {
                larger.PutNew(hashes, count, filled);
                count = 0;
            }

            if ((number + 1) % BucketsPerDiscard == 0)
                Pages.Discard(
                    bucket + BucketBytes - (BucketsPerDiscard * BucketBytes),
                    BucketsPerDiscard * BucketBytes
                );
        }

        larger.PutNew(hashes, count, filled);
        for (var number = 0u; number < _aside?.Count; number++)
        {
            var hash = _aside[number];
            larger.PutNew(&hash, count: 1, filled);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected internal override void PutNew(ulong* hashes, int count, byte* filled)
    {
        var slots = (TSlot*)_buckets;
        var spareBits = 64 - Size.KeyBits;
        var buckets = (ulong)Size.Buckets;
        for (var i = 0; i < count; i++)
        {
            var slot = TSlot.CreateTruncating(hashes[i]);
            var bucket = (long)Math.BigMul(hashes[i] << spareBits, buckets, out _);
            var last = bucket + Reach - 1;
            while (filled[bucket] == SlotsPerBucket && bucket < last)
                bucket++;

            if (slot == TSlot.Zero || filled[bucket] == SlotsPerBucket)
                TryPutAside(hashes[i]);
            else
                slots[(bucket * SlotsPerBucket) + filled[bucket]++] = slot;
        }
    }

    /// <summary>A bit for each slot of the bucket that has this value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Matches(byte* bucket, TSlot value) =>
        Vector512.Equals(Vector512.Load((TSlot*)bucket), Vector512.Create(value)).ExtractMostSignificantBits();

    // Each step is one to one on numbers of as many bits as a key has.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Scramble(ulong* keys, int count, byte** homes, ulong* hashes)
    {
        var spareBits = 64 - Size.KeyBits;
        var halfOfBits = (Size.KeyBits + 1) / 2;
        var first = _buckets;
        var buckets = (ulong)Size.Buckets;
        for (var i = 0; i < count; i++)
        {
            Debug.Assert(keys[i] << spareBits >> spareBits == keys[i], "The key is too wide.");
            var mixed = (keys[i] * StateHash.GoldenRatio) << spareBits >> spareBits;
            var atTop = ((mixed ^ (mixed >> halfOfBits)) * SecondMultiplier) << spareBits;
            homes[i] = first + (Math.BigMul(atTop, buckets, out _) * BucketBytes);
            hashes[i] = atTop >> spareBits;
        }
    }

    // False if the set has the hash.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryPut(byte* home, ulong hash)
    {
        var slot = TSlot.CreateTruncating(hash);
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

        return TryPutAside(hash);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TryPutAside(ulong hash)
    {
        _aside ??= new WordNumbers(_asideMemory);
        var before = _aside.Count;
        return _aside.NumberOf(hash) == before;
    }

    /// <summary>The least hash of each home from the second on: a quotient, rounded up, that grows by steps.</summary>
    private struct FirstHashes(KeySetSize size)
    {
        private readonly ulong _buckets = (ulong)size.Buckets;
        private readonly ulong _step = (ulong)((UInt128.One << size.KeyBits) / (ulong)size.Buckets);
        private readonly ulong _stepRemainder = (ulong)((UInt128.One << size.KeyBits) % (ulong)size.Buckets);
        private ulong _quotient;
        private ulong _remainder;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ulong Next()
        {
            _remainder += _stepRemainder;
            var carries = Unsafe.BitCast<bool, byte>(_remainder >= _buckets);
            _remainder -= carries * _buckets;
            _quotient += _step + carries;
            return _quotient + Unsafe.BitCast<bool, byte>(_remainder != 0);
        }
    }
}
