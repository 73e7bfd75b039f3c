using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Keys;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>
/// An exact set of rows: a log, and an open-addressing index of positions in it. A row that finds its bucket full goes
/// to the next. The index grows by being freed and rebuilt from the log, so two of them never exist at once.
/// </summary>
internal sealed unsafe class RowTable
{
    public const uint Absent = uint.MaxValue;

    private const double MostLoad = 0.84;
    private const int FewestBuckets = 8;

    // Small indexes double. Large ones grow by less, which bounds the peak at the price of more rebuilds.
    private const int FewestRowsOfLarge = 1 << 20;
    private const double SmallGrowth = 2;
    private const double LargeGrowth = 1.4;

    // An index with more room than this for each row is made anew and not wiped.
    private const int MostWipedPerRow = 16;

    // Rows are hashed a block at a time, and then go through the stages of a lookup this many rows apart.
    private const int BlockRows = 1024;
    private const int Lookahead = 20;

    private readonly Arena _index;
    private readonly ulong* _hashes;
    private Bucket* _buckets;
    private ulong _bucketCount;
    private long _room;

    public RowTable(Arena arena, StateShape shape)
    {
        Log = new RowLog(arena, shape);
        _index = arena.NewChild();
        _hashes = arena.Allocate<ulong>(BlockRows).Start;
        Reindex(0);
    }

    private enum IfAbsent
    {
        Add,
        Report,
    }

    public RowLog Log { get; }

    public long Count => Log.Count;

    /// <summary>
    /// Adds the rows that are absent. Unless it is null, <paramref name="positions"/> gets that of each.
    /// </summary>
    public void Add(ulong* rows, int count, uint* positions = null) => LookUp(rows, count, positions, IfAbsent.Add);

    /// <summary>Adds the rows that are absent, and returns how many those are.</summary>
    /// <param name="newPlaces">Gets their places among those given. It needs room for all.</param>
    public int AddNew(ulong* rows, int count, int* newPlaces)
    {
        var before = Count;
        var positions = (uint*)newPlaces;
        Add(rows, count, positions);

        var added = 0;
        for (var i = 0; i < count; i++)
        {
            if (positions[i] == before + added)
                newPlaces[added++] = i;
        }

        return added;
    }

    /// <summary>Gives each row's position, or <see cref="Absent"/>.</summary>
    public void Find(ulong* rows, int count, uint* positions) => LookUp(rows, count, positions, IfAbsent.Report);

    public uint Add(ReadOnlySpan<ulong> row)
    {
        uint position;
        fixed (ulong* words = row)
            Add(words, 1, &position);
        return position;
    }

    public uint Find(ReadOnlySpan<ulong> row)
    {
        uint position;
        fixed (ulong* words = row)
            Find(words, 1, &position);
        return position;
    }

    public void Clear()
    {
        var used = Count;
        Log.Clear();

        // Wiping a large index for the sake of a few rows would make a run of small uses quadratic.
        if (used * MostWipedPerRow < _room)
            Reindex(used);
        else
            new Span<Bucket>(_buckets, checked((int)_bucketCount)).Clear();
    }

    /// <summary>
    /// Makes a new index with room for more than so many rows. Needed after appending to the log directly.
    /// </summary>
    public void Reindex(long rows)
    {
        ShardLimit.Check(rows);

        // The new index may be refused.
        DropIndex();

        var growth = rows < FewestRowsOfLarge ? SmallGrowth : LargeGrowth;
        var buckets = (long)(rows * growth / (Bucket.Slots * MostLoad)) + FewestBuckets;
        _buckets = _index.Allocate<Bucket>(buckets).Start;
        _bucketCount = (ulong)buckets;
        _room = Math.Min((long)(buckets * Bucket.Slots * MostLoad), Absent - 1);

        for (var first = 0L; first < Count; first += BlockRows)
            IndexBlock(first, (int)Math.Min(BlockRows, Count - first));
    }

    /// <summary>The next lookup makes one again.</summary>
    public void DropIndex()
    {
        _index.Free();
        _bucketCount = 0;
        _room = 0;
    }

    // The rows of the log all differ, so none needs to be compared.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void IndexBlock(long first, int count)
    {
        const int Ahead = 2 * Lookahead;
        var hashes = _hashes;
        for (var i = 0; i < count; i++)
        {
            ulong scratch;
            hashes[i] = StateHash.Of(Log.Read(first + i, &scratch));
        }

        for (var i = 0; i < Math.Min(count, Ahead); i++)
            Cache.Prefetch(Home(hashes[i]));

        for (var i = 0; i < count; i++)
        {
            if (i + Ahead < count)
                Cache.Prefetch(Home(hashes[i + Ahead]));

            var bucket = Home(hashes[i]);
            while (bucket->IsFull)
                bucket = Next(bucket);
            bucket->Put(hashes[i], (uint)(first + i));
        }
    }

    private void LookUp(ulong* rows, int count, uint* positions, IfAbsent ifAbsent)
    {
        for (var first = 0; first < count; first += BlockRows)
        {
            var block = Math.Min(BlockRows, count - first);
            var mostRows = ifAbsent == IfAbsent.Add ? Count + block : Count;
            if (mostRows > _room || _bucketCount == 0)
                Reindex(mostRows);

            var blockPositions = positions is null ? null : positions + first;
            rows = Log.Shape.IsOneWord
                ? LookUpBlock<OneWord>(rows, block, blockPositions, ifAbsent)
                : LookUpBlock<AnyWidth>(rows, block, blockPositions, ifAbsent);
        }
    }

    // A pipeline of three stages: fetch a row's bucket, fetch what the bucket points to, and compare. Returns the end
    // of the block's rows.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ulong* LookUpBlock<TRows>(ulong* rows, int count, uint* positions, IfAbsent ifAbsent)
        where TRows : struct, IRowPolicy
    {
        const int BucketsAhead = 2 * Lookahead;
        var log = Log;
        var shape = log.Shape;
        var hashes = _hashes;

        var unhashed = rows;
        for (var i = 0; i < count; i++)
        {
            var row = TRows.RowAt(shape, unhashed);
            hashes[i] = StateHash.Of(row);
            unhashed += row.Length;
        }

        for (var i = 0; i < Math.Min(count, BucketsAhead); i++)
            Cache.Prefetch(Home(hashes[i]));

        for (var i = 0; i < Math.Min(count, Lookahead); i++)
            PrefetchCandidate(log, hashes[i]);

        for (var i = 0; i < count; i++)
        {
            if (i + BucketsAhead < count)
                Cache.Prefetch(Home(hashes[i + BucketsAhead]));
            if (i + Lookahead < count)
                PrefetchCandidate(log, hashes[i + Lookahead]);

            var row = TRows.RowAt(shape, rows);
            var position = Locate<TRows>(log, row, hashes[i], ifAbsent);
            if (positions is not null)
                positions[i] = position;
            rows += row.Length;
        }

        return rows;
    }

    // Fetches the row that the first matching tag stands for, or else the bucket that a full one overflows into. Which
    // of the two it is cannot be predicted, so it is chosen without a branch.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PrefetchCandidate(RowLog log, ulong hash)
    {
        const uint LastSlot = 1 << (Bucket.Slots - 1);
        const int CountBits = 4;
        const int SignBit = 63;

        var bucket = Home(hash);
        var matches = bucket->Matches(hash);
        var slot = BitOperations.TrailingZeroCount(matches | LastSlot);
        var candidate = (long)log.AddressOf(bucket->Positions[slot]);

        var oneIfFull = (bucket->Count + ((1 << CountBits) - Bucket.Slots)) >> CountBits;
        var overflow = (long)(bucket + oneIfFull);

        var onesIfNoMatch = ((long)matches - 1) >> SignBit;
        Cache.PrefetchWord((void*)(candidate ^ ((candidate ^ overflow) & onesIfNoMatch)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Locate<TRows>(RowLog log, Row row, ulong hash, IfAbsent ifAbsent)
        where TRows : struct, IRowPolicy
    {
        for (var bucket = Home(hash); ; bucket = Next(bucket))
        {
            for (var matches = bucket->Matches(hash); matches != 0; matches &= matches - 1)
            {
                var position = bucket->Positions[BitOperations.TrailingZeroCount(matches)];
                if (TRows.IsAt(log, position, row))
                    return position;
            }

            if (bucket->IsFull)
                continue;

            if (ifAbsent == IfAbsent.Report)
                return Absent;

            Debug.Assert(log.Count < _room, "A full index would be searched for ever.");
            var added = (uint)log.Count;
            TRows.Append(log, row);
            bucket->Put(hash, added);
            return added;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Bucket* Home(ulong hash) => _buckets + StateHash.Bucket(hash, _bucketCount);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Bucket* Next(Bucket* bucket) => bucket + 1 == _buckets + _bucketCount ? _buckets : bucket + 1;
}
