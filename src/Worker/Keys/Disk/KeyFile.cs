using System.Diagnostics;
using System.IO.Hashing;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys.Disk;

/// <summary>What is kept in memory of one page of a <see cref="KeyFile"/>.</summary>
/// <param name="First">The position of its first key.</param>
/// <param name="Checksum">Set once it is written.</param>
internal record struct Page(long First, ulong FirstKey, ulong LastKey, int Keys, uint Checksum)
{
    public readonly long End => First + Keys;
}

/// <summary>
/// Keys in the order they were appended, in pages of <see cref="DeltaCode"/> in a scratch file. The last pages wait in
/// a buffer, so a few keys never reach the disk. Other threads may read while one appends.
/// </summary>
/// <param name="arena">For the index and the file, which go when it is freed.</param>
/// <param name="buffer">In use until <see cref="Finish"/>.</param>
internal sealed unsafe class KeyFile(Arena arena, ScratchFolder folder, PageBuffer buffer)
{
    private const int PageBytes = PageBuffer.PageBytes;

    // A page is full when it may not take so many more.
    private const int FewestAppended = 8;

    private readonly Lock _lock = new();
    private readonly NativeList<Page> _pages = new(arena);
    private DirectFile? _file;

    // The pages from this one on are in the buffer.
    private long _written;

    // Of the last page.
    private int _usedBytes;

    public long Count { get; private set; }

    /// <summary>For the thread that appends.</summary>
    public long Pages => _pages.Count;

    public ulong LastKey => _pages.Last.LastKey;

    // Writing a key may touch a word past its end.
    private int KeysThatFit => (PageBytes - sizeof(ulong) - _usedBytes) / DeltaCode.MostBytesPerWord;

    public Page this[long page]
    {
        get
        {
            lock (_lock)
                return _pages[page];
        }
    }

    /// <exception cref="Calculus.Bounds.LimitException">The disk is full. What it has can still be read.</exception>
    public void Append(ReadOnlySpan<ulong> keys)
    {
        lock (_lock)
        {
            while (!keys.IsEmpty)
            {
                if (_pages.Count == _written || KeysThatFit < FewestAppended)
                    StartPage(keys[0]);

                var taken = Math.Min(keys.Length, KeysThatFit);
                AppendToPage(keys[..taken]);
                keys = keys[taken..];
            }
        }
    }

    /// <summary>Writes the last pages, so that the buffer can serve another file.</summary>
    public void Finish()
    {
        lock (_lock)
            WriteBuffer();
    }

    /// <summary>The page that has the key at a position.</summary>
    public long PageOf(long position)
    {
        lock (_lock)
        {
            Debug.Assert(position < Count);
            return FirstPage(from: 0, position, static (page, position) => page.End > position);
        }
    }

    /// <summary>In a sorted file: the first page from one on that can have this key or a greater, if any.</summary>
    public long FirstPageReaching(ulong key, long from) =>
        FirstPage(from, key, static (page, key) => page.LastKey >= key);

    /// <summary>Copies pages into a buffer, as far as there are any. Returns the end of their keys.</summary>
    /// <exception cref="IOException">The disk has not given back what it was given.</exception>
    public long Load(long first, int count, PageBuffer into)
    {
        lock (_lock)
        {
            var end = Math.Min(first + count, _pages.Count);
            var onDisk = Math.Clamp(_written - first, 0, end - first);
            if (onDisk > 0)
                ReadPages(first, onDisk, into);

            var waiting = end - first - onDisk;
            if (waiting > 0)
                buffer.Slice(first + onDisk - _written, waiting).CopyTo(into.Slice(onDisk, waiting));

            return _pages[end - 1].End;
        }
    }

    private static uint ChecksumOf(PageBuffer pages, long page) => (uint)XxHash3.HashToUInt64(pages.Slice(page, 1));

    // By bisection, so the test must hold for all pages after one for which it does.
    private long FirstPage<T>(long from, T sought, Func<Page, T, bool> test)
    {
        var end = _pages.Count;
        while (from < end)
        {
            var middle = (from + end) / 2;
            if (test(_pages[middle], sought))
                end = middle;
            else
                from = middle + 1;
        }

        return from;
    }

    private void StartPage(ulong firstKey)
    {
        if (_pages.Count - _written == buffer.Pages)
            WriteBuffer();

        _pages.Add(new Page(Count, firstKey, LastKey: firstKey, Keys: 0, Checksum: 0));
        _usedBytes = 0;
    }

    private void AppendToPage(ReadOnlySpan<ulong> keys)
    {
        ref var page = ref _pages.Last;
        var start = buffer.StartOf(_pages.Count - 1 - _written);
        fixed (ulong* first = keys)
            _usedBytes = (int)(DeltaCode.Write(first, keys.Length, page.LastKey, start + _usedBytes) - start);

        page.LastKey = keys[^1];
        page.Keys += keys.Length;
        Count += keys.Length;
    }

    private void WriteBuffer()
    {
        var waiting = _pages.Count - _written;
        for (var page = 0; page < waiting; page++)
            _pages[_written + page].Checksum = ChecksumOf(buffer, page);

        _file ??= arena.Own(new DirectFile(folder));
        _file.Write(buffer.Slice(0, waiting), _written * PageBytes);
        _written = _pages.Count;
    }

    private void ReadPages(long first, long count, PageBuffer into)
    {
        _file!.Read(into.Slice(0, count), first * PageBytes);
        for (var page = 0; page < count; page++)
        {
            if (ChecksumOf(into, page) != _pages[first + page].Checksum)
                throw new IOException("a scratch file is damaged");
        }
    }
}
