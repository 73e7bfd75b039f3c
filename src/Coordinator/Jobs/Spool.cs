using GlobalVars.Store.Journals;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>
/// A scratch file that is written once and then read by any number of readers. It never outlives the process.
/// </summary>
internal sealed class Spool : IDisposable
{
    public Spool()
    {
        var path = Path.Join(Path.GetTempPath(), $"gvc-{Guid.NewGuid():N}");

        // Elsewhere than on Windows an open file can lose its name at once, and then even a killed process leaves
        // nothing behind.
        var isWindows = OperatingSystem.IsWindows();
        var options = isWindows ? FileOptions.DeleteOnClose : FileOptions.None;
        Writer = new FileStream(
            path,
            FileMode.CreateNew,
            FileAccess.ReadWrite,
            FileShare.Delete,
            bufferSize: 0,
            options
        );
        if (!isWindows)
            File.Delete(path);
    }

    public FileStream Writer { get; }

    public Stream OpenRead() => new Reader(Writer);

    public void CopyTo(Stream target) => OpenRead().CopyTo(target);

    public void Dispose() => Writer.Dispose();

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
