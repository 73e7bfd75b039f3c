using System.Runtime.CompilerServices;

namespace GlobalVars.Worker.Keys.Disk;

/// <summary>Reads any keys of a file, and is fastest in their order. It takes a buffer of pages at a time.</summary>
internal sealed unsafe class KeyFileReader(KeyFile file, PageBuffer buffer) : IKeyReader
{
    private const int SkippedAtOnce = 256;

    // The buffer starts with this page, and has the keys between these positions.
    private long _firstPage;
    private long _loadedFirst;
    private long _loadedEnd;

    // The next key, and the end of what the buffer has of its page.
    private long _position;
    private long _pageEnd;
    private byte* _at;
    private ulong _lastKey;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(long position, int count, ulong* keys)
    {
        for (var end = position + count; position < end; )
        {
            if (position != _position || _position == _pageEnd)
                MoveTo(position);

            var some = (int)(Math.Min(end, _pageEnd) - position);
            Decode(some, keys);
            keys += some;
            position += some;
        }
    }

    /// <summary>Takes just these pages, which must fit the buffer. Returns the positions of their keys.</summary>
    public (long First, long End) Load(long firstPage, int pages)
    {
        _pageEnd = _position;
        _loadedEnd = 0;
        _firstPage = firstPage;
        _loadedFirst = file[firstPage].First;
        _loadedEnd = file.Load(firstPage, pages, buffer);
        return (_loadedFirst, _loadedEnd);
    }

    [SkipLocalsInit]
    private void MoveTo(long position)
    {
        var number = file.PageOf(position);
        if (position < _loadedFirst || position >= _loadedEnd)
            Load(number, buffer.Pages);

        var page = file[number];
        _position = page.First;
        _pageEnd = Math.Min(page.End, _loadedEnd);
        _at = buffer.StartOf(number - _firstPage);
        _lastKey = page.FirstKey;

        var skipped = stackalloc ulong[SkippedAtOnce];
        while (_position < position)
            Decode((int)Math.Min(SkippedAtOnce, position - _position), skipped);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Decode(int count, ulong* keys)
    {
        _at = DeltaCode.Read(_at, count, _lastKey, keys);
        _lastKey = keys[count - 1];
        _position += count;
    }
}
