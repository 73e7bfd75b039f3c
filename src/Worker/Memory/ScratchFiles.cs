using System.IO.MemoryMappedFiles;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Worker.Memory;

/// <summary>Zeroed memory that lies in mapped files, for what does not fit a job's limit. Thread-safe.</summary>
internal sealed unsafe class ScratchFiles : IDisposable
{
    private const long FewestExtentBytes = 1 << 20;
    private const long MostExtentBytes = 256 << 20;
    private const int CacheLine = 64;

    // Pages that have been used count as the process's memory, until it gives them back to the system's cache.
    private static readonly TimeSpan TrimEvery = TimeSpan.FromMilliseconds(100);

    private readonly ScratchFolder _folder;
    private readonly MemoryBudget _budget;
    private readonly List<Extent> _extents = [];
    private readonly Timer _trimming;
    private long _bytes;
    private long _memoryLeft;

    /// <param name="budget">The process gives its pages back whenever it is larger than this limit allows.</param>
    /// <param name="memoryFirst">So many bytes may stay in memory all the same.</param>
    public ScratchFiles(ScratchFolder folder, MemoryBudget budget, long memoryFirst)
    {
        _memoryLeft = memoryFirst;
        _folder = folder;
        _budget = budget;
        _trimming = new Timer(_ => Trim(), state: null, TrimEvery, TrimEvery);
    }

    /// <summary>Whether a block is to stay in memory. If so, <see cref="LeaveMemory"/> must follow.</summary>
    public bool TryStayInMemory(long bytes)
    {
        if (Interlocked.Add(ref _memoryLeft, -bytes) >= 0)
            return true;

        LeaveMemory(bytes);
        return false;
    }

    public void LeaveMemory(long bytes) => Interlocked.Add(ref _memoryLeft, bytes);

    /// <exception cref="LimitException">The folder cannot take so much.</exception>
    public byte* Take(long bytes)
    {
        bytes = (bytes + CacheLine - 1) & -CacheLine;
        lock (_extents)
        {
            if (_extents is not [.., var last] || last.Length - last.Used < bytes)
                _extents.Add(NewExtent(Math.Max(bytes, Math.Clamp(_bytes / 8, FewestExtentBytes, MostExtentBytes))));

            var extent = _extents[^1];
            extent.Blocks++;
            extent.Used += bytes;
            return extent.Start + extent.Used - bytes;
        }
    }

    public void Return(byte* block)
    {
        lock (_extents)
        {
            var extent = _extents.FindLast(each => block >= each.Start && block < each.Start + each.Length)!;
            if (--extent.Blocks > 0)
                return;

            _extents.Remove(extent);
            _bytes -= extent.Length;
            extent.Dispose();
        }
    }

    /// <summary>The blocks may still be returned.</summary>
    public void Dispose() => _trimming.Dispose();

    private Extent NewExtent(long length)
    {
        using var file = _folder.NewFile(length);
        try
        {
            var extent = new Extent(file, length);
            _bytes += length;
            return extent;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw _folder.Refusal(e, file.Name);
        }
    }

    private void Trim()
    {
        const long RuntimeBytes = 128 << 20;
        if (Environment.WorkingSet - RuntimeBytes <= _budget.Limit)
            return;

        lock (_extents)
        {
            foreach (var extent in _extents)
                Pages.Discard(extent.Start, extent.Length);
        }
    }

    /// <summary>One file. Blocks are cut from it in turn, and it goes when all have been returned.</summary>
    private sealed class Extent : IDisposable
    {
        private readonly MemoryMappedViewAccessor _view;

        public Extent(FileStream file, long length)
        {
            using var mapping = MemoryMappedFile.CreateFromFile(
                file,
                mapName: null,
                length,
                MemoryMappedFileAccess.ReadWrite,
                HandleInheritability.None,
                leaveOpen: true
            );
            _view = mapping.CreateViewAccessor();
            Length = length;
        }

        public byte* Start => (byte*)_view.SafeMemoryMappedViewHandle.DangerousGetHandle();

        public long Length { get; }

        public long Used { get; set; }

        public int Blocks { get; set; }

        // Disposing of the view itself would first write it all to the disk.
        public void Dispose() => _view.SafeMemoryMappedViewHandle.Dispose();
    }
}
