using System.IO.MemoryMappedFiles;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Worker.Memory;

/// <summary>
/// Zeroed memory that lies in files, for what does not fit a job's limit. The files have no names, so nothing is left
/// of them however the process ends. Their room on the disk is taken before it is used, so a full disk is an ordinary
/// limit. Thread-safe.
/// </summary>
internal sealed unsafe class ScratchFiles : IDisposable
{
    private const long FewestExtentBytes = 1 << 20;
    private const long MostExtentBytes = 256 << 20;
    private const int CacheLine = 64;

    // Pages that have been used count as the process's memory, until it gives them back to the system's cache.
    private static readonly TimeSpan TrimEvery = TimeSpan.FromMilliseconds(100);

    private readonly string _folder;
    private readonly MemoryBudget _budget;
    private readonly List<Extent> _extents = [];
    private readonly Timer _trimming;
    private long _bytes;

    /// <param name="budget">The process gives its pages back whenever it is larger than this limit allows.</param>
    public ScratchFiles(string folder, MemoryBudget budget)
    {
        _folder = folder;
        _budget = budget;
        _trimming = new Timer(_ => Trim(), state: null, TrimEvery, TrimEvery);
    }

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
        var path = Path.Join(_folder, $"gvc-edges-{Guid.NewGuid():N}");
        try
        {
            Directory.CreateDirectory(_folder);
            var extent = new Extent(path, length);
            _bytes += length;
            return extent;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            var why = e.Message.Replace(path, _folder, StringComparison.Ordinal).TrimEnd('.');
            throw new LimitException(
                $"the edges do not fit in the scratch folder either ({why}); make room there, or give another --scratch"
            );
        }
    }

    private void Trim()
    {
        const long RuntimeBytes = 128 << 20;
        if (Environment.WorkingSet <= RuntimeBytes + _budget.Limit)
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

        public Extent(string path, long length)
        {
            var options = new FileStreamOptions
            {
                Mode = FileMode.CreateNew,
                Access = FileAccess.ReadWrite,
                Options = FileOptions.DeleteOnClose,
                PreallocationSize = length,
            };
            using var file = new FileStream(path, options);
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
