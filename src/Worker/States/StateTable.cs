using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>
/// An exact set of states: a log, and an open-addressing index of positions in it. A bucket is one cache line.
/// <code>
/// bucket:  | 12 tags, a byte of the hash each | count: 4 bytes | 12 positions, 4 bytes each |
/// </code>
/// The index grows by being freed and rebuilt from the log, so two of them never exist at once.
/// </summary>
internal sealed unsafe class StateTable
{
    public const uint Absent = uint.MaxValue;

    private const int Slots = 12;
    private const double MostLoad = 0.84;
    private const int Block = 1024;
    private const int Stage = 20;

    private readonly Arena _index;
    private readonly ulong* _hashes;
    private Bucket* _buckets;
    private ulong _bucketCount;
    private long _room;

    public StateTable(Arena arena, StateShape shape)
    {
        (Log, _index) = (new StateLog(arena, shape), arena.NewChild());
        _hashes = arena.Allocate<ulong>(Block);
        Reindex(0);
    }

    public StateLog Log { get; }

    public long Count => Log.Count;

    /// <summary>Adds the states that are absent. If <paramref name="ids"/> is not null, it gets every state's id.</summary>
    public void Add(ulong* states, int count, uint* ids = null) => Probe(states, count, ids, add: true);

    /// <summary>Gives every state's id, or <see cref="Absent"/>.</summary>
    public void Find(ulong* states, int count, uint* ids) => Probe(states, count, ids, add: false);

    public uint Find(ReadOnlySpan<ulong> state)
    {
        uint id;
        fixed (ulong* words = state)
            Find(words, 1, &id);
        return id;
    }

    public void Clear()
    {
        var used = Count;
        Log.Clear();
        // Wiping a large index for the sake of a few states would make a run of small uses quadratic.
        if (used * 16 < _room)
            Reindex(used);
        else
            new Span<Bucket>(_buckets, checked((int)_bucketCount)).Clear();
    }

    /// <summary>Makes a new index with room for so many states. Needed after appending to the log directly.</summary>
    public void Reindex(long states)
    {
        if (states >= Absent)
            throw new LimitException(
                "a shard has reached its limit of 4 billion states; run the job with more --shards"
            );
        _index.Free();
        (_bucketCount, _room) = (0, 0);
        // Small indexes double. Large ones grow by less, which bounds the peak at the price of more rebuilds.
        var buckets = (ulong)(states * (states < 1 << 20 ? 2 : 1.4) / (Slots * MostLoad)) + 8;
        _buckets = _index.Allocate<Bucket>((long)buckets);
        (_bucketCount, _room) = (buckets, Math.Min((long)(buckets * Slots * MostLoad), Absent - 1));
        for (var first = 0L; first < Count; first += Block)
            Enter(first, (int)Math.Min(Block, Count - first));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Enter(long first, int count)
    {
        for (var i = 0; i < count; i++)
        {
            ulong scratch;
            var state = Log.Read(first + i, &scratch);
            _hashes[i] = StateHash.Of(state, Log.Shape.WordsOf(state));
        }
        for (var i = -Math.Min(count, 2 * Stage); i < count; i++)
        {
            if (i + Math.Min(count, 2 * Stage) < count)
                Arena.Prefetch(Home(_hashes[i + Math.Min(count, 2 * Stage)]));
            if (i < 0)
                continue;
            var bucket = Home(_hashes[i]);
            while (bucket->Count == Slots)
                bucket = Next(bucket);
            bucket->Put(_hashes[i], (uint)(first + i));
        }
    }

    private void Probe(ulong* states, int count, uint* ids, bool add)
    {
        for (var first = 0; first < count; first += Block)
        {
            var block = Math.Min(Block, count - first);
            if (add && Count + block > _room)
                Reindex(Count + block);
            var blockIds = ids is null ? null : ids + first;
            states = Log.Shape.IsOneWord
                ? Probe<WordKey>(states, block, blockIds, add)
                : Probe<WideKey>(states, block, blockIds, add);
        }
    }

    // A pipeline of three stages, each some states behind the last: fetch the bucket, fetch what it points to, compare.
    private ulong* Probe<TKey>(ulong* states, int count, uint* ids, bool add)
        where TKey : struct, IStateKey
    {
        var (log, shape) = (Log, Log.Shape);
        var hashes = _hashes;
        var ahead = states;
        for (var i = 0; i < count; i++)
        {
            var words = TKey.Words(shape, ahead);
            hashes[i] = StateHash.Of(ahead, words);
            ahead += words;
        }
        for (var i = 0; i < Math.Min(count, 2 * Stage); i++)
            Arena.Prefetch(Home(hashes[i]));
        for (var i = 0; i < Math.Min(count, Stage); i++)
            FetchCandidate(log, hashes[i]);
        for (var i = 0; i < count; i++)
        {
            if (i + (2 * Stage) < count)
                Arena.Prefetch(Home(hashes[i + (2 * Stage)]));
            if (i + Stage < count)
                FetchCandidate(log, hashes[i + Stage]);
            var words = TKey.Words(shape, states);
            var id = Locate<TKey>(log, states, words, hashes[i], add);
            if (ids is not null)
                ids[i] = id;
            states += words;
        }
        return states;
    }

    // The state that the first matching tag stands for, or else the bucket that a full one overflows into.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FetchCandidate(StateLog log, ulong hash)
    {
        var bucket = Home(hash);
        var matches = bucket->Matches(hash);
        var candidate = (long)log.Entry(bucket->Ids[BitOperations.TrailingZeroCount(matches | (1 << (Slots - 1)))]);
        var overflow = (long)(bucket + ((bucket->Count + (16 - Slots)) >> 4));
        Arena.Prefetch((void*)(candidate ^ ((candidate ^ overflow) & (((long)matches - 1) >> 63))));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Locate<TKey>(StateLog log, ulong* state, int words, ulong hash, bool add)
        where TKey : struct, IStateKey
    {
        for (var bucket = Home(hash); ; bucket = Next(bucket))
        {
            for (var matches = bucket->Matches(hash); matches != 0; matches &= matches - 1)
            {
                var id = bucket->Ids[BitOperations.TrailingZeroCount(matches)];
                if (TKey.Equal(log, id, state, words))
                    return id;
            }
            if (bucket->Count == Slots)
                continue;
            if (!add)
                return Absent;
            var added = (uint)log.Count;
            TKey.Append(log, state);
            bucket->Put(hash, added);
            return added;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Bucket* Home(ulong hash) => _buckets + (((hash >> 32) * _bucketCount) >> 32);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Bucket* Next(Bucket* bucket) => bucket + 1 == _buckets + _bucketCount ? _buckets : bucket + 1;

    private struct Bucket
    {
        public fixed byte Tags[Slots];
        public uint Count;
        public fixed uint Ids[Slots];

        /// <summary>A bit for each used slot whose tag is that of the hash.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public uint Matches(ulong hash) =>
            Vector128
                .Equals(Vector128.LoadUnsafe(ref Tags[0]), Vector128.Create((byte)hash))
                .ExtractMostSignificantBits() & ((1u << (int)Count) - 1);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Put(ulong hash, uint id)
        {
            Tags[Count] = (byte)hash;
            Ids[Count++] = id;
        }
    }
}
