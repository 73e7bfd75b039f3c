using GlobalVars.Calculus.Bounds;
using GlobalVars.Store.Journals;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>
/// A scratch file that is written once and then read by any number of readers. It never outlives the process. A folder
/// that cannot take it is a <see cref="LimitException"/>.
/// </summary>
internal sealed class Spool : SequentialStream
{
    private readonly string _folder;
    private readonly FileStream _file;

    public Spool(string folder)
    {
        _folder = folder;
        try
        {
            _file = Create(Path.Join(Directory.CreateDirectory(folder).FullName, $"gvc-{Guid.NewGuid():N}"));
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Refused(e);
        }
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            _file.Write(buffer);
        }
        catch (Exception e) when (e is IOException or ArgumentOutOfRangeException)
        {
            throw Refused(e);
        }
    }

    public Stream OpenRead() => new Reader(_file);

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _file.Dispose();
        base.Dispose(disposing);
    }

    // Elsewhere than on Windows an open file can lose its name at once, and then even a killed process leaves nothing
    // behind.
    private static FileStream Create(string path)
    {
        var isWindows = OperatingSystem.IsWindows();
        var options = isWindows ? FileOptions.DeleteOnClose : FileOptions.None;
        var file = new FileStream(
            path,
            FileMode.CreateNew,
            FileAccess.ReadWrite,
            FileShare.Delete,
            bufferSize: 0,
            options
        );
        if (!isWindows)
            File.Delete(path);
        return file;
    }

    private LimitException Refused(Exception cause) =>
        new(
            $"the scratch folder {_folder} cannot take the input's edges, so name another in --scratch: {cause.Message}"
        );

    private sealed class Reader(FileStream file) : SequentialStream
    {
        private long _offset;

        public override bool CanRead => true;

        public override int Read(Span<byte> buffer)
        {
            var count = RandomAccess.Read(file.SafeFileHandle, buffer, _offset);
            _offset += count;
            return count;
        }
    }
}
