using GlobalVars.Store.Journals;

namespace GlobalVars.Coordinator.Output;

/// <summary>
/// Standard output, a pipe or a device. Its reader gets the bytes as they come, so it cannot be written a second time.
/// Opening it and writing to it may block for as long as the reader likes.
/// </summary>
internal sealed class OutputPipe(string name, Func<Stream> open) : IOutputTarget
{
    private bool _isUsed;

    public static OutputPipe At(string path) =>
        new(path, () => new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0));

    public async Task WriteAsync(Func<Stream, Task> write, CancellationToken stop)
    {
        try
        {
            if (_isUsed)
                throw new IOException("a part of the graph has gone there already");

            _isUsed = true;
            await using var stream = await Task.Run(open, stop).WaitAsync(stop);
            await write(new Stoppable(stream, stop));
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"cannot write {name}: {OutputFile.Describe(e)}", e);
        }
    }

    private sealed class Stoppable(Stream inner, CancellationToken stop) : SequentialStream
    {
        public override void Write(ReadOnlySpan<byte> buffer)
        {
            var bytes = buffer.ToArray();
            Task.Run(() => inner.Write(bytes), stop).WaitAsync(stop).GetAwaiter().GetResult();
        }
    }
}
