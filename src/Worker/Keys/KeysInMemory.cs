using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys;

/// <summary>All keys in a <see cref="KeySet"/>, and again in a <see cref="KeyLog"/> or its tail.</summary>
internal sealed unsafe class KeysInMemory : KeyStore
{
    // While a team has few states, its sets grow fast. Then they grow by less, which bounds the peak at the price of
    // more moves.
    private const int FewestKeysOfLarge = 1 << 20;
    private const double SmallGrowth = 3;
    private const double LargeGrowth = 1.3;

    // A tail takes 16 bytes a key, so it is bounded by a part of the states.
    private const int StatesPerTailKey = 32;
    private const int ShortestTail = 1 << 11;
    private const int LongestTail = 1 << 20;
    private const int FewestSorted = 1 << 10;

    private readonly Arena _arena;
    private readonly KeyFolder _folder;
    private readonly KeyLog _log;
    private readonly KeyTail _tail;

    // Null while the log has keys that it lacks.
    private KeySet? _set;
    private Arena _setMemory;

    public KeysInMemory(Arena arena, KeyFolder folder)
    {
        _arena = arena;
        _setMemory = arena.NewChild();
        _tail = new KeyTail(arena);
        _folder = folder;
        _log = new KeyLog(arena);
    }

    public override long Count => _log.Count + _tail.Count;

    public override long SealedCount => _log.Count;

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Add(ulong* keys, int count)
    {
        var places = stackalloc int[KeySet.MostAtOnce];
        AddToTail(keys, count, places);
    }

    public override int AddInOrder(ulong* keys, int count, int* newPlaces)
    {
        Seal();
        var added = AddToTail(keys, count, newPlaces);
        _log.Append(_tail.Take());
        return added;
    }

    public override void Append(ulong* keys, int count)
    {
        Debug.Assert(_tail.Count == 0 && _set is null);
        _log.MakeRoom(count, _folder.KeyBits);
        _log.Append(new ReadOnlySpan<ulong>(keys, count));
    }

    public override void Seal() =>
        _log.Append(_tail.Count >= FewestSorted ? _tail.TakeSorted(_folder.KeyBits) : _tail.Take());

    public override void Close()
    {
        Seal();
        _set = null;
        _setMemory.Free();
        _tail.Free();
    }

    public override IKeyReader NewReader() => new KeyLog.Reader(_log);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int AddToTail(ulong* keys, int count, int* newPlaces)
    {
        MakeRoom(count);
        var added = _set!.Add(keys, count, newPlaces);
        _tail.Add(keys, newPlaces, added);
        return added;
    }

    private void MakeRoom(int more)
    {
        ShardLimit.Check(Count + more);
        if (_set is null || Count + more > _set.Size.Room || _folder.KeyBits > _set.Size.KeyBits)
            Grow(Count + more);

        if (_tail.Count + more > _tail.Room)
        {
            Seal();
            var length = Math.Clamp(Count / StatesPerTailKey, ShortestTail, LongestTail);
            if (length >= 2 * _tail.Room)
                _tail.Resize(length);
        }

        _log.MakeRoom(_tail.Count + more, _folder.KeyBits);
    }

    private void Grow(long states)
    {
        var growth = _folder.States < FewestKeysOfLarge ? SmallGrowth : LargeGrowth;
        var size = KeySetSize.For((long)(states * growth), _folder.KeyBits).InWholePages();
        var oldBits = _set?.Size.KeyBits ?? 0;
        var keepsHashes = _set is not null && oldBits >= _folder.KeyBits && oldBits <= size.MostKeyBits;
        if (keepsHashes && TryMoveSet(size with { KeyBits = oldBits }))
            return;

        Rebuild(_folder.IsFolding ? size.WithSpareKeyBits() : size);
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
        var log = NewReader();
        for (var first = 0L; first < _log.Count; first += KeySet.MostAtOnce)
        {
            var count = (int)Math.Min(KeySet.MostAtOnce, _log.Count - first);
            for (var done = 0; done < count; done += IKeyReader.BlockKeys)
                log.Read(first + done, Math.Min(IKeyReader.BlockKeys, count - done), keys + done);
            set.Add(keys, count, places);
        }

        for (var first = 0; first < _tail.Count; first += KeySet.MostAtOnce)
            set.Add(_tail.Start + first, Math.Min(KeySet.MostAtOnce, _tail.Count - first), places);
        _set = set;
    }
}
