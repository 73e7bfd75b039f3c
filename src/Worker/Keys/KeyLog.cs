using System.Runtime.CompilerServices;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys;

/// <summary>
/// Keys in the order they were appended, in blocks of <see cref="DeltaCode"/>. Another thread may read those below a
/// count that it was given.
/// </summary>
internal sealed unsafe class KeyLog
{
    private const int BlockKeys = IKeyReader.BlockKeys;
    private const int MostBlockBytes = (BlockKeys * DeltaCode.MostBytesPerWord) + sizeof(ulong);

    private readonly Arena _arena;

    // Their memory is charged for in advance, so that appending cannot fail.
    private readonly NativeLog _bytes;
    private readonly NativeList<nint> _blockStarts;
    private long _charged;

    // Of the last block.
    private byte* _end;
    private ulong _lastKey;

    public KeyLog(Arena arena)
    {
        _arena = arena;
        var uncharged = arena.NewUnchargedChild();
        _bytes = new NativeLog(uncharged, entryBytes: 1);
        _blockStarts = new NativeList<nint>(uncharged);
    }

    public long Count { get; private set; }

    /// <summary>Makes sure that the budget allows for so many more keys.</summary>
    public void MakeRoom(long keys, int keyBits)
    {
        var mostBytesPerKey = ((keyBits + 1) / 7) + 2;
        var needed = _bytes.Count + (_blockStarts.Count * sizeof(nint)) + (keys * mostBytesPerKey);
        if (needed <= _charged)
            return;

        _arena.Charge(needed - _charged);
        _charged = needed;
    }

    public void Append(ReadOnlySpan<ulong> keys)
    {
        while (!keys.IsEmpty)
        {
            if (Count % BlockKeys == 0)
                StartBlock();

            var taken = (int)Math.Min(keys.Length, BlockKeys - (Count % BlockKeys));
            fixed (ulong* first = keys)
                _end = DeltaCode.Write(first, taken, _lastKey, _end);
            _lastKey = keys[taken - 1];
            keys = keys[taken..];
            Count += taken;
        }
    }

    // A block is given all the room that it may need, and returns the rest when it is full.
    private void StartBlock()
    {
        if (Count > 0)
            _bytes.Truncate(_bytes.Count - MostBlockBytes + (_end - (byte*)_blockStarts.Last));

        _end = _bytes.AppendRun(MostBlockBytes);
        _blockStarts.Add((nint)_end);
        _lastKey = 0;
    }

    internal sealed class Reader(KeyLog log) : IKeyReader
    {
        private byte* _at;
        private ulong _lastKey;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Read(long position, int count, ulong* keys)
        {
            if (position % BlockKeys == 0)
            {
                _at = (byte*)log._blockStarts[position / BlockKeys];
                _lastKey = 0;
            }

            _at = DeltaCode.Read(_at, count, _lastKey, keys);
            _lastKey = keys[count - 1];
        }
    }
}
