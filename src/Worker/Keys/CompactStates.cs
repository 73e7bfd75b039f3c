using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys;

/// <summary>
/// States of a fixed width in a few bytes each: their keys in a <see cref="KeySet"/>, and again in a
/// <see cref="KeyLog"/>. It can tell whether a state is new and read the states in order, but not find a state's place.
/// <para>
/// New keys wait in a <i>tail</i>, which is sorted when it is <i>sealed</i> into the log. That makes the log short, and
/// gives the states that are expanded together many successors in common.
/// </para>
/// </summary>
internal sealed unsafe class CompactStates
{
    /// <summary>Wider states share too little to pay for a table for each word.</summary>
    public const int MostWords = 256;

    // While a team has few states, its sets grow fast. Then they grow by less, which bounds the peak at the price of
    // more moves.
    private const int FewestKeysOfLarge = 1 << 20;
    private const double SmallGrowth = 3;
    private const double LargeGrowth = 1.3;
    private const int SpareKeyBits = 4;

    // A tail takes 16 bytes a key, so it is bounded by a part of the states.
    private const int StatesPerTailKey = 32;
    private const int ShortestTail = 1 << 11;
    private const int LongestTail = 1 << 20;
    private const int FewestSorted = 1 << 10;

    // The states of one call of the folder stay in the first-level cache, or nearly.
    private const int WordsAtOnce = 1 << 12;

    private readonly Arena _arena;
    private readonly Arena _tailMemory;
    private readonly KeyFolder _folder;
    private readonly KeyLog _log;
    private readonly int _words;
    private readonly int _statesAtOnce;

    // Null while the log has keys that it lacks.
    private KeySet? _set;
    private Arena _setMemory;
    private NativeArray<ulong> _tail;
    private NativeArray<ulong> _spare;
    private int _tailCount;

    /// <param name="arena">For it alone.</param>
    public CompactStates(Arena arena, StateShape shape, KeyFolder folder)
    {
        _arena = arena;
        _setMemory = arena.NewChild();
        _tailMemory = arena.NewChild();
        _folder = folder;
        folder.Users++;
        _log = new KeyLog(arena);
        _words = shape.Words;
        _statesAtOnce = Math.Min(KeyFolder.MostAtOnce, WordsAtOnce / _words);
    }

    public long Count => _log.Count + _tailCount;

    public KeyFolder Folder => _folder;

    public long SealedCount => _log.Count;

    /// <summary>
    /// Adds the states that are absent, and returns how many those are. Their order is open until sealed.
    /// </summary>
    /// <param name="newPlaces">Unless it is null, gets their places among those given.</param>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Add(ulong* states, int count, int* newPlaces, Ordering ordering)
    {
        var room = stackalloc ulong[KeyFolder.MostAtOnce];
        var places = stackalloc int[KeyFolder.MostAtOnce];
        var added = 0;
        for (var first = 0; first < count; first += _statesAtOnce)
        {
            var some = Math.Min(_statesAtOnce, count - first);
            var keys = _folder.Fold(states + ((long)first * _words), some, room);
            MakeRoom(some, ordering);

            var areNew = _set!.Add(keys, some, places);
            var tail = _tail.Start + _tailCount;
            for (var i = 0; i < areNew; i++)
                tail[i] = keys[places[i]];
            for (var i = 0; i < areNew && newPlaces is not null; i++)
                newPlaces[added + i] = first + places[i];

            _tailCount += areNew;
            added += areNew;
        }

        _folder.States += added;
        if (ordering == Ordering.AsGiven)
            Seal(ordering);
        return added;
    }

    /// <summary>Appends states that are known to be new, in their order.</summary>
    [SkipLocalsInit]
    public void Append(ulong* states, int count)
    {
        Debug.Assert(_tailCount == 0 && _set is null);
        _folder.States += count;
        var room = stackalloc ulong[KeyFolder.MostAtOnce];
        for (var first = 0; first < count; first += _statesAtOnce)
        {
            var some = Math.Min(_statesAtOnce, count - first);
            var keys = _folder.Fold(states + ((long)first * _words), some, room);
            _log.MakeRoom(some, _folder.KeyBits);
            _log.Append(keys, some);
        }
    }

    /// <summary>Fixes the order of all states so far. It needs no more memory.</summary>
    public void Seal(Ordering ordering = Ordering.Any)
    {
        var sorts = ordering == Ordering.Any && _tailCount >= FewestSorted;
        var keys = sorts ? RadixSort.Sort(_tail.Start, _spare.Start, _tailCount, _folder.KeyBits) : _tail.Start;
        _log.Append(keys, _tailCount);
        _tailCount = 0;
    }

    /// <summary>Frees all but what readers need. Nothing can be added after it.</summary>
    public void Close()
    {
        Seal();
        _set = null;
        _setMemory.Free();
        _tailMemory.Free();
    }

    /// <summary>Frees the rest, once nobody reads it, and its folder if no other log needs that.</summary>
    /// <param name="chosen">The folder that other logs may yet change to.</param>
    public void Free(KeyFolder? chosen)
    {
        _arena.Free();
        if (--_folder.Users == 0 && _folder != chosen)
            _folder.Free();
    }

    public Reader NewReader() => new(this);

    private void MakeRoom(int more, Ordering ordering)
    {
        ShardLimit.Check(Count + more);
        if (_set is null || Count + more > _set.Size.Room || _folder.KeyBits > _set.Size.KeyBits)
            Grow(Count + more);

        if (_tailCount + more > _tail.Length)
        {
            Seal(ordering);
            var length = Math.Clamp(Count / StatesPerTailKey, ShortestTail, LongestTail);
            if (length >= 2 * _tail.Length)
                ResizeTail(length);
        }

        _log.MakeRoom(_tailCount + more, _folder.KeyBits);
    }

    private void ResizeTail(long length)
    {
        _tailMemory.Free();
        _tail = default;
        _spare = _tailMemory.Allocate<ulong>(length);
        _tail = _tailMemory.Allocate<ulong>(length);
    }

    private void Grow(long states)
    {
        var growth = _folder.States < FewestKeysOfLarge ? SmallGrowth : LargeGrowth;
        var size = KeySetSize.For((long)(states * growth), _folder.KeyBits).InWholePages();
        var oldBits = _set?.Size.KeyBits ?? 0;
        var keepsHashes = _set is not null && oldBits >= _folder.KeyBits && oldBits <= size.MostKeyBits;
        if (keepsHashes && TryMoveSet(size with { KeyBits = oldBits }))
            return;

        // Folded keys get longer, and each time that they outgrow a set it must be rebuilt.
        var bits = _folder.IsFolding ? Math.Min(size.KeyBits + SpareKeyBits, size.MostKeyBits) : size.KeyBits;
        Rebuild(size with { KeyBits = bits });
    }

    // False if there is no room for it.
    private bool TryMoveSet(KeySetSize size)
    {
        var old = _set!;
        _set = null;
        if (old.TryGrow(size))
        {
            _set = old;
            return true;
        }

        if (_arena.Budget.Spare <= 2 * size.Bytes)
            return false;

        var memory = _arena.NewChild();
        var larger = KeySet.Of(memory, size);
        old.MoveInto(larger);
        _setMemory.Free();
        _setMemory = memory;
        _set = larger;
        return true;
    }

    // The old set is freed first, so this needs no room for two.
    [SkipLocalsInit]
    private void Rebuild(KeySetSize size)
    {
        _set = null;
        _setMemory.Free();

        var set = KeySet.Of(_setMemory, size);
        var keys = stackalloc ulong[KeySet.MostAtOnce];
        var places = stackalloc int[KeySet.MostAtOnce];
        for (var first = 0L; first < _log.Count; first += KeySet.MostAtOnce)
        {
            var count = (int)Math.Min(KeySet.MostAtOnce, _log.Count - first);
            for (var done = 0; done < count; done += KeyLog.BlockKeys)
                _log.StartOf((first + done) / KeyLog.BlockKeys)
                    .Read(Math.Min(KeyLog.BlockKeys, count - done), keys + done);
            set.Add(keys, count, places);
        }

        for (var first = 0; first < _tailCount; first += KeySet.MostAtOnce)
            set.Add(_tail.Start + first, Math.Min(KeySet.MostAtOnce, _tailCount - first), places);
        _set = set;
    }

    /// <summary>Reads sealed states a block at a time. For one thread, which need not be the owner's.</summary>
    internal sealed class Reader(CompactStates states)
    {
        private readonly ulong[] _rows = GC.AllocateUninitializedArray<ulong>(
            KeyLog.BlockKeys * states._words,
            pinned: true
        );
        private KeyLog.Cursor _cursor;

        // The states that it has unfolded. The first is that of a block.
        private long _first;
        private long _end;

        /// <summary>The state stays where it is until one of another block is read.</summary>
        /// <param name="sealedCount">No state from this one on is looked at.</param>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ulong* Read(long position, long sealedCount)
        {
            if (position < _first || position >= _end)
                Unfold(position, sealedCount);
            return RowAt(position);
        }

        /// <summary>The states from the first of a block to its end.</summary>
        public ulong* ReadBlock(long first, long sealedCount)
        {
            Read(Math.Min(first + KeyLog.BlockKeys, sealedCount) - 1, sealedCount);
            return RowAt(first);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private ulong* RowAt(long position) => (ulong*)Unsafe.AsPointer(ref _rows[(position - _first) * states._words]);

        [SkipLocalsInit]
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Unfold(long position, long sealedCount)
        {
            Debug.Assert(position < sealedCount);
            var block = position / KeyLog.BlockKeys;
            if (block * KeyLog.BlockKeys != _first || _end == 0)
            {
                _first = _end = block * KeyLog.BlockKeys;
                _cursor = states._log.StartOf(block);
            }

            var count = (int)(Math.Min(sealedCount, _first + KeyLog.BlockKeys) - _end);
            var keys = stackalloc ulong[KeyLog.BlockKeys];
            _cursor.Read(count, keys);
            states._folder.Unfold(keys, count, RowAt(_end));
            _end += count;
        }
    }
}

/// <summary>In which order new states get their ids.</summary>
internal enum Ordering
{
    Any,
    AsGiven,
}
