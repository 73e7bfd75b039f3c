using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys;

/// <summary>
/// States of a fixed width in a few bytes each: a <see cref="KeyFolder"/> makes them keys, which a
/// <see cref="KeyStore"/> holds. It can tell whether a state is new and read the states in order, but not find a
/// state's place.
/// </summary>
internal sealed unsafe class CompactStates
{
    // The states of one call of the folder stay in the first-level cache, or nearly.
    private const int WordsAtOnce = 1 << 12;

    private readonly Arena _arena;
    private readonly KeyFolder _folder;
    private readonly int _words;
    private readonly int _statesAtOnce;

    // How many of its states the folder has counted.
    private long _toldFolder;

    /// <param name="arena">For it and its keys alone.</param>
    public CompactStates(Arena arena, StateShape shape, KeyFolder folder, KeyStore keys)
    {
        _arena = arena;
        _folder = folder;
        folder.Users++;
        Keys = keys;
        _words = shape.Words;
        _statesAtOnce = Math.Min(KeyFolder.MostAtOnce, WordsAtOnce / _words);
    }

    public KeyStore Keys { get; }

    public KeyFolder Folder => _folder;

    /// <inheritdoc cref="KeyStore.Add"/>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ulong* states, int count)
    {
        var room = stackalloc ulong[KeyFolder.MostAtOnce];
        for (var first = 0; first < count; first += _statesAtOnce)
        {
            var keys = Fold(states, first, count, room, out var some);
            Keys.Add(keys, some);
        }

        TellFolder();
    }

    /// <inheritdoc cref="KeyStore.AddInOrder"/>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int AddInOrder(ulong* states, int count, int* newPlaces)
    {
        var room = stackalloc ulong[KeyFolder.MostAtOnce];
        var added = 0;
        for (var first = 0; first < count; first += _statesAtOnce)
        {
            var keys = Fold(states, first, count, room, out var some);
            var end = added + Keys.AddInOrder(keys, some, newPlaces + added);
            for (; added < end; added++)
                newPlaces[added] += first;
        }

        TellFolder();
        return added;
    }

    /// <inheritdoc cref="KeyStore.Expect"/>
    [SkipLocalsInit]
    public void Expect(ulong* states, int count)
    {
        var room = stackalloc ulong[KeyFolder.MostAtOnce];
        for (var first = 0; first < count; first += _statesAtOnce)
        {
            var keys = Fold(states, first, count, room, out var some);
            Keys.Expect(keys, some);
        }
    }

    /// <inheritdoc cref="KeyStore.Append"/>
    [SkipLocalsInit]
    public void Append(ulong* states, int count)
    {
        var room = stackalloc ulong[KeyFolder.MostAtOnce];
        for (var first = 0; first < count; first += _statesAtOnce)
        {
            var keys = Fold(states, first, count, room, out var some);
            Keys.Append(keys, some);
        }

        TellFolder();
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

    private void TellFolder()
    {
        _folder.States += Keys.Count - _toldFolder;
        _toldFolder = Keys.Count;
    }

    // The keys of the next few states from the first on.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong* Fold(ulong* states, int first, int end, ulong* room, out int count)
    {
        count = Math.Min(_statesAtOnce, end - first);
        return _folder.Fold(states + ((long)first * _words), count, room);
    }

    /// <summary>Reads sealed states a block at a time. For one thread, which need not be the owner's.</summary>
    internal sealed class Reader(CompactStates states)
    {
        private readonly ulong[] _rows = GC.AllocateUninitializedArray<ulong>(
            IKeyReader.BlockKeys * states._words,
            pinned: true
        );
        private readonly IKeyReader _keys = states.Keys.NewReader();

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
            Read(Math.Min(first + IKeyReader.BlockKeys, sealedCount) - 1, sealedCount);
            return RowAt(first);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private ulong* RowAt(long position) => (ulong*)Unsafe.AsPointer(ref _rows[(position - _first) * states._words]);

        [SkipLocalsInit]
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Unfold(long position, long sealedCount)
        {
            Debug.Assert(position < sealedCount);
            var block = position / IKeyReader.BlockKeys;
            if (block * IKeyReader.BlockKeys != _first || _end == 0)
                _first = _end = block * IKeyReader.BlockKeys;

            var count = (int)(Math.Min(sealedCount, _first + IKeyReader.BlockKeys) - _end);
            var keys = stackalloc ulong[IKeyReader.BlockKeys];
            _keys.Read(_end, count, keys);
            states._folder.Unfold(keys, count, RowAt(_end));
            _end += count;
        }
    }
}
