using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Keys;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Edges;

/// <summary>
/// A map from the numbers that a shard's states have in a file to addresses. Files and levels mostly have their states
/// in the order of those numbers, so near numbers get near buckets, and most lookups stay in the cache.
/// <para>
/// Of so many numbers in a row as the job has shards, this one owns about one, so they share a bucket. Where the
/// numbers are sparse they go round the buckets many times, and each lap starts at a pseudo-random bucket.
/// </para>
/// </summary>
internal sealed unsafe class SourceIndex
{
    // Entries are numbered from 1.
    private const uint NoEntry = 0;
    private const int FewestBuckets = 16;

    private readonly int _sharedBits;
    private readonly NativeList<Entry> _entries;
    private Arena _bucketMemory;
    private Arena _spareMemory;
    private NativeArray<uint> _buckets;

    public SourceIndex(Arena arena, int shards)
    {
        _sharedBits = BitOperations.Log2((uint)shards);
        _bucketMemory = arena.NewChild();
        _spareMemory = arena.NewChild();
        _entries = new NativeList<Entry>(arena);
        _entries.Add(default);
        MakeBuckets(FewestBuckets);
    }

    /// <summary>Null for a source that has not been added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* Find(ulong source) => _entries[EntryOf(source)].Address;

    /// <summary>The address of a new source is null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref byte* GetOrAdd(ulong source)
    {
        var entry = EntryOf(source);
        if (entry != NoEntry)
            return ref _entries[entry].Address;

        ShardLimit.Check(_entries.Count);
        if (_entries.Count > _buckets.Length)
            MakeBuckets(2 * _buckets.Length);

        _entries.Add(new Entry { Source = source });
        PutInBucket((uint)(_entries.Count - 1));
        return ref _entries.Last.Address;
    }

    // The old ones stay until the budget has granted the new.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MakeBuckets(long count)
    {
        _buckets = _spareMemory.Allocate<uint>(count);
        _bucketMemory.Free();
        (_bucketMemory, _spareMemory) = (_spareMemory, _bucketMemory);
        for (var entry = NoEntry + 1; entry < _entries.Count; entry++)
            PutInBucket(entry);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PutInBucket(uint entry)
    {
        ref var first = ref BucketOf(_entries[entry].Source);
        _entries[entry].Next = first;
        first = entry;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint EntryOf(ulong source)
    {
        var entry = BucketOf(source);
        while (entry != NoEntry && _entries[entry].Source != source)
            entry = _entries[entry].Next;

        return entry;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref uint BucketOf(ulong source)
    {
        var place = source >> _sharedBits;
        var lap = place >> BitOperations.TrailingZeroCount(_buckets.Length);
        return ref _buckets[(long)(place + Mixing.Of(lap)) & (_buckets.Length - 1)];
    }

    [StructLayout(LayoutKind.Sequential, Pack = sizeof(uint))]
    private struct Entry
    {
        public ulong Source;
        public byte* Address;

        /// <summary>In its bucket.</summary>
        public uint Next;
    }
}
