using GlobalVars.Calculus.Bounds;
using GlobalVars.Protocol;

namespace GlobalVars.Worker.Memory;

/// <summary>
/// Where a job keeps what does not fit its memory. The files have no names, so nothing is left of them however the
/// process ends. Thread-safe.
/// </summary>
/// <param name="contents">What the files are for, such as "edges".</param>
/// <param name="limit">That of the memory, for messages.</param>
internal sealed class ScratchFolder(string folder, string contents, long limit)
{
    // The store may lie on the same disk, and a job that stops there needs room for its last checkpoint.
    private const long MostReserveBytes = 1L << 30;
    private const int DiskPerReserve = 20;

    /// <param name="length">Its room on the disk is taken at once.</param>
    /// <exception cref="LimitException">The folder cannot take it.</exception>
    public FileStream NewFile(long length)
    {
        var path = Path.Join(folder, $"gvc-{contents}-{Guid.NewGuid():N}");
        try
        {
            Directory.CreateDirectory(folder);
            RequireRoom(length);
            var file = new FileStream(
                path,
                new FileStreamOptions
                {
                    Mode = FileMode.CreateNew,
                    Access = FileAccess.ReadWrite,
                    Options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None,
                    PreallocationSize = length,
                    BufferSize = 0,
                }
            );
            if (!OperatingSystem.IsWindows())
                File.Delete(path);
            return file;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw Refusal(e, path);
        }
    }

    /// <exception cref="IOException">So many more bytes would leave too little of the disk.</exception>
    public void RequireRoom(long bytes)
    {
        var disk = new DriveInfo(Path.GetFullPath(folder));
        var reserve = Math.Min(MostReserveBytes, disk.TotalSize / DiskPerReserve);
        if (disk.AvailableFreeSpace - bytes < reserve)
            throw new IOException("its disk is nearly full");
    }

    /// <param name="path">Of the file that has failed.</param>
    public ScratchLimitException Refusal(Exception failure, string path)
    {
        var why = failure.Message.Replace(path, folder, StringComparison.Ordinal).TrimEnd('.');
        return new ScratchLimitException(
            $"{MemoryLimits.Reached(limit)}, and the {contents} do not fit in the scratch folder either ({why}); "
                + "make room there, or give another --scratch"
        );
    }
}

/// <summary>The scratch folder cannot take what the memory has no room for.</summary>
internal sealed class ScratchLimitException(string message) : MemoryLimitException(message);
