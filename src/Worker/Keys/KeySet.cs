using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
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

    public KeySetSize Size { get; protected set; } = size;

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
    /// Takes a larger size for keys of as many bits, if it can do so where it lies. Fresh pages are slow to come by,
    /// and this needs few. Should it throw, the set is of no more use.
    /// </summary>
    public abstract bool TryGrow(KeySetSize larger);

    /// <summary>
    /// Fills an empty set for keys of as many bits, and is of no more use then. Both lie in the order of their hashes,
    /// so that is one pass, which gives this one's pages back as it goes.
    /// </summary>
    public abstract void MoveInto(KeySet larger);

    /// <summary>Takes in hashes that it lacks.</summary>
    /// <param name="filled">By bucket: how many of its slots are in use.</param>
    protected internal abstract void PutNew(ulong* hashes, int count, byte* filled);
}

internal sealed unsafe class KeySet<TSlot> : KeySet
    where TSlot : unmanaged, IBinaryInteger<TSlot>
{
    private const int BucketBytes = KeySetSize.BucketBytes;
    private const int Reach = KeySetSize.Reach;
    private const ulong SecondMultiplier = 0xD6E8FEB86659FD93;

    // How many lookups ahead a bucket is fetched.
    private const int Lookahead = 48;

    // A move takes so many buckets at a time, and gives back their pages in larger lots.
    private const int BucketsPerStep = 64;
    private const long BucketsPerDiscard = 1 << 15;

    // With that, the keys of a step all have their new homes beyond the buckets that are yet to be moved.
    private const double LeastGrowthInPlace = 1.1;
    private const int MostGrowthInPlace = 4;

    private readonly byte* _buckets;
    private readonly long _reservedBytes;
    private Arena _asideMemory;
    private WordNumbers? _aside;

    public KeySet(Arena arena, KeySetSize size)
        : base(arena, size)
    {
        arena.Charge(size.Bytes);
        var isLarge = Pages.UsesHugePages(size.Bytes);
        _reservedBytes = isLarge ? MostGrowthInPlace * size.Bytes : size.Bytes;
        _buckets = isLarge
            ? Pages.NextHugePage(arena.Reserve(_reservedBytes + Pages.HugeBytes))
            : arena.Reserve(size.Bytes);
        _asideMemory = arena.NewChild();
    }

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

    public override bool TryGrow(KeySetSize larger)
    {
        var fits = larger.SlotBytes == Size.SlotBytes && larger.Bytes <= _reservedBytes;
        if (!fits || larger.Buckets < LeastGrowthInPlace * Size.Buckets)
            return false;

        Arena.Charge(larger.Bytes - Size.Bytes);
        var (oldSize, oldAside, oldAsideMemory) = (Size, _aside, _asideMemory);
        (Size, _aside, _asideMemory) = (larger, null, Arena.NewChild());
        Move(oldSize, oldAside, to: this);
        oldAsideMemory.Free();
        return true;
    }

    public override void MoveInto(KeySet larger) => Move(Size, _aside, larger);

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

    // From the last bucket to the first, since keys move towards the end.
    [SkipLocalsInit]
    private void Move(KeySetSize from, WordNumbers? aside, KeySet to)
    {
        Debug.Assert(to.Size.KeyBits == from.KeyBits);
        var forMove = Arena.NewChild();
        var filled = forMove.Allocate<byte>(to.Size.Buckets + Reach).Start;
        var hashes = stackalloc ulong[BucketsPerStep * SlotsPerBucket];
        var firstHashes = new FirstHashes(from);
        for (var end = from.Buckets + Reach; end > 0; )
        {
            var first = (end - 1) / BucketsPerStep * BucketsPerStep;
            var count = ReadHashes(first, end, firstHashes, hashes);
            var start = _buckets + (first * BucketBytes);
            if (to == this)
                NativeMemory.Clear(start, (nuint)((end - first) * BucketBytes));
            else if (first % BucketsPerDiscard == 0 && first + BucketsPerDiscard <= from.Buckets)
                Pages.Discard(start, BucketsPerDiscard * BucketBytes);

            to.PutNew(hashes, count, filled);
            end = first;
        }

        for (var number = 0u; number < aside?.Count; number++)
        {
            var hash = aside[number];
            to.PutNew(&hash, count: 1, filled);
        }

        forMove.Free();
    }

    // Returns the number of hashes in these buckets.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ReadHashes(long first, long end, FirstHashes firstHashes, ulong* hashes)
    {
        var count = 0;
        firstHashes.MoveTo(Math.Max(0, first - Reach));
        for (var number = first; number < end; number++)
        {
            // A hash in this bucket is at least that of the earliest home, and less than a slot's range beyond it.
            var least = number < Reach ? 0 : firstHashes.Next();
            var slots = (TSlot*)(_buckets + (number * BucketBytes));
            var used = SlotsPerBucket - BitOperations.PopCount(Matches((byte*)slots, TSlot.Zero));
            for (var slot = 0; slot < used; slot++)
                hashes[count++] = least + ulong.CreateTruncating(slots[slot] - TSlot.CreateTruncating(least));
        }

        return count;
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
        Debug.Assert(
            !new ReadOnlySpan<ulong>(keys, count).ContainsAnyExceptInRange(0UL, ulong.MaxValue >> spareBits),
            "A key is too wide."
        );

        var done = Avx512DQ.IsSupported ? ScrambleVectors(keys, count, homes, hashes) : 0;
        for (var i = done; i < count; i++)
        {
            var mixed = (keys[i] * StateHash.GoldenRatio) << spareBits >> spareBits;
            var atTop = ((mixed ^ (mixed >> halfOfBits)) * SecondMultiplier) << spareBits;
            homes[i] = first + (Math.BigMul(atTop, buckets, out _) * BucketBytes);
            hashes[i] = atTop >> spareBits;
        }
    }

    // The same for as many keys as fill whole vectors. Returns their number.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ScrambleVectors(ulong* keys, int count, byte** homes, ulong* hashes)
    {
        const int HalfWord = 32;
        Debug.Assert(Size.Buckets <= uint.MaxValue);
        var spareBits = 64 - Size.KeyBits;
        var halfOfBits = (Size.KeyBits + 1) / 2;
        var keyMask = Vector512.Create(ulong.MaxValue >> spareBits);
        var first = Vector512.Create((ulong)_buckets);
        var buckets = Vector512.Create((ulong)Size.Buckets).AsUInt32();
        var done = 0;
        for (; done + Vector512<ulong>.Count <= count; done += Vector512<ulong>.Count)
        {
            var mixed = (Vector512.Load(keys + done) * StateHash.GoldenRatio) & keyMask;
            var hash = ((mixed ^ (mixed >> halfOfBits)) * SecondMultiplier) & keyMask;
            hash.Store(hashes + done);

            // The high word of a product, from those of its halves.
            var atTop = hash << spareBits;
            var ofLowHalf = Avx512F.Multiply(atTop.AsUInt32(), buckets);
            var ofHighHalf = Avx512F.Multiply((atTop >> HalfWord).AsUInt32(), buckets);
            var home = (ofHighHalf + (ofLowHalf >> HalfWord)) >> HalfWord;
            (first + (home << KeySetSize.BucketBits)).Store((ulong*)homes + done);
        }

        return done;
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
}
