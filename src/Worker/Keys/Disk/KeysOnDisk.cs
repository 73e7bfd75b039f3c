using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys.Disk;

/// <summary>
/// Keys beyond memory, by delayed duplicate detection. The log lies on disk, and its keys lie there again, sorted. Keys
/// that are added are only <i>candidates</i>, which are sorted too. Settling then goes through both side by side, so
/// the disk is searched once for a great many.
/// <para>
/// Say the log is 7 3 9, and 9 5 9 1 are added. The candidates are 1 5 9, and settling finds 9 among 3 7 9. So the log
/// becomes 7 3 9 1 5.
/// </para>
/// </summary>
internal sealed unsafe class KeysOnDisk : KeyStore
{
    private const int KeysAtOnce = KeySet.MostAtOnce;

    // Of its memory.
    private const double ShareForTail = 0.8;
    private const double ShareForBuffers = 0.2;

    // Three buffers to write, two to read the sorted keys, one for the shard's reader, and one for each run of
    // candidates that is merged at once.
    private const int MergedAtOnce = 16;
    private const int Buffers = 6 + MergedAtOnce;
    private const int MostBufferPages = 256;
    private const long LongestTail = 1 << 24;

    private readonly KeyFolder _folder;
    private readonly PageBuffer[] _reading;
    private readonly KeyFile _log;
    private readonly Arena _workingMemory;

    // The first keys of the log. Those that come in a given order are sorted when they are next needed.
    private readonly SortedRuns _sorted;
    private long _sortedCount;

    // The tail has the last of the candidates, or else the keys that are expected.
    private readonly Candidates _candidates;
    private readonly KeyTail _tail;

    // The keys that were last looked for, while the tail still has them, and by their places whether the log does.
    private readonly NativeArray<bool> _isLogged;
    private ulong* _sought;
    private int _soughtCount;

    public KeysOnDisk(Arena arena, KeyFolder folder, Spill spill)
    {
        const int PageBytes = PageBuffer.PageBytes;

        // Another job may have taken memory since the shares were worked out.
        var bytes = Math.Min(spill.KeyBytes, arena.Budget.Spare / 4 * 3);
        var pages = (int)Math.Clamp(bytes * ShareForBuffers / (Buffers * PageBytes), 1, MostBufferPages);
        arena.NewChildInMemory().Charge(Buffers * pages * PageBytes);

        _folder = folder;
        PageBuffer[] NewBuffers(int count) => [.. Enumerable.Range(0, count).Select(_ => new PageBuffer(pages))];

        _reading = NewBuffers(2);
        _log = new KeyFile(arena, spill.Folder, new PageBuffer(pages));
        _sorted = new SortedRuns(arena, spill.Folder, new PageBuffer(pages), _reading);
        _candidates = new Candidates(arena, spill.Folder, new PageBuffer(pages), NewBuffers(MergedAtOnce));

        _workingMemory = arena.NewChildInMemory();
        _tail = new KeyTail(_workingMemory);
        _tail.Resize((long)Math.Clamp(bytes * ShareForTail / (KeyTail.BytesPerKey + 1), KeysAtOnce, LongestTail));
        _isLogged = _workingMemory.Allocate<bool>(_tail.Room);
    }

    public override long Count => _log.Count;

    public override long SealedCount => _log.Count;

    public override void Add(ulong* keys, int count)
    {
        PrepareTail();
        if (count > _tail.FreeRoom.Length)
            _candidates.Add(_tail.TakeSet(_folder.KeyBits));

        _tail.Add(new ReadOnlySpan<ulong>(keys, count));
    }

    public override void Settle()
    {
        if (_candidates.IsEmpty)
        {
            LogNew(_tail.TakeSet(_folder.KeyBits));
            return;
        }

        _candidates.Add(_tail.TakeSet(_folder.KeyBits));
        for (var candidates = _candidates.Merge(); !candidates.Peek().IsEmpty; )
        {
            _tail.Advance(candidates.CopyTo(_tail.FreeRoom));
            LogNew(_tail.Take());
        }

        _candidates.Clear();
    }

    // One search then serves all of them.
    public override void Expect(ulong* keys, int count)
    {
        Debug.Assert(_candidates.IsEmpty);
        PrepareTail();
        if (count <= _tail.FreeRoom.Length)
            _tail.Add(new ReadOnlySpan<ulong>(keys, count));
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int AddInOrder(ulong* keys, int count, int* newPlaces)
    {
        var placesAmongSought = stackalloc int[KeysAtOnce];
        while (!TryLocate(keys, count, placesAmongSought))
        {
            if (_tail.Count == 0)
                Expect(keys, count);
            Search(_tail.TakeSet(_folder.KeyBits));
        }

        var newKeys = stackalloc ulong[KeysAtOnce];
        var added = 0;
        for (var i = 0; i < count; i++)
        {
            ref var isLogged = ref _isLogged[placesAmongSought[i]];
            newKeys[added] = keys[i];
            newPlaces[added] = i;
            added += Unsafe.BitCast<bool, byte>(!isLogged);
            isLogged = true;
        }

        Append(newKeys, added);
        return added;
    }

    public override void Append(ulong* keys, int count)
    {
        ShardLimit.Check(Count + count);
        _log.Append(new ReadOnlySpan<ulong>(keys, count));
    }

    public override void Close()
    {
        _sorted.Clear();
        _candidates.Clear();
        _tail.Free();
        _workingMemory.Free();
    }

    public override IKeyReader NewReader() => new KeyFileReader(_log, new PageBuffer(_reading[0].Pages));

    // Comes before keys go into the tail.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PrepareTail()
    {
        _soughtCount = 0;
        if (_sortedCount < _log.Count)
            SortRestOfLog();
    }

    private void SortRestOfLog()
    {
        Debug.Assert(_tail.Count == 0);
        while (_sortedCount < _log.Count)
        {
            WorkBudget.CheckStop();
            var count = (int)Math.Min(_tail.Room, _log.Count - _sortedCount);
            new KeyFileReader(_log, _reading[0]).Read(_sortedCount, count, _tail.Start);
            _tail.Advance(count);
            _sorted.Add(_tail.TakeSorted(_folder.KeyBits));
            _sortedCount += count;
        }
    }

    private void Search(Span<ulong> set)
    {
        Debug.Assert(_sortedCount == _log.Count);
        var isLogged = new Span<bool>(_isLogged.Start, set.Length);
        isLogged.Clear();
        _sorted.Find(set, isLogged);
        _sought = (ulong*)Unsafe.AsPointer(ref set[0]);
        _soughtCount = set.Length;
    }

    // False if one of the keys was not among those sought.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryLocate(ulong* keys, int count, int* places)
    {
        if (_soughtCount == 0)
            return false;

        // All are bisected in step, so that their cache misses overlap and no branch depends on a key.
        new Span<int>(places, count).Clear();
        for (var length = _soughtCount; length > 1; length -= length / 2)
        {
            var half = length / 2;
            for (var i = 0; i < count; i++)
                places[i] += half & -Unsafe.BitCast<bool, byte>(_sought[places[i] + half] <= keys[i]);
        }

        for (var i = 0; i < count; i++)
        {
            if (_sought[places[i]] != keys[i])
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LogNew(Span<ulong> set)
    {
        if (set.IsEmpty)
            return;

        Search(set);
        var added = 0;
        for (var i = 0; i < set.Length; i++)
        {
            set[added] = set[i];
            added += Unsafe.BitCast<bool, byte>(!_isLogged[i]);
        }

        _soughtCount = 0;
        Append(_sought, added);
        _sorted.Add(set[..added]);
        _sortedCount += added;
    }
}
