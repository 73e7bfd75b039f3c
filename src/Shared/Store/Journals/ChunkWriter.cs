using GlobalVars.Store.Events;

namespace GlobalVars.Store.Journals;

/// <summary>
/// Stores bytes as a stream of <see cref="Chunk"/>s. It fills one chunk while the one before is on its way, and blocks
/// if it gets further ahead than that.
/// </summary>
internal sealed class ChunkWriter(IEventStreams store, string stream) : SequentialStream
{
    private const int ChunkBytes = 1 << 20;
    private const int FewestWriters = 4;

    private MemoryStream _filling = new();
    private MemoryStream _sending = new();
    private Task _sent = Task.CompletedTask;
    private long _sequence;

    /// <summary>For <see cref="IEventStreams.Writers"/>.</summary>
    public static SemaphoreSlim NewWriters() => new(Math.Max(FewestWriters, Environment.ProcessorCount));

    /// <summary>Stores all that <paramref name="write"/> writes, on a thread that may block.</summary>
    public static async Task WriteAsync(IEventStreams store, string stream, Action<Stream> write)
    {
        void WriteAll()
        {
            using var chunks = new ChunkWriter(store, stream);
            write(chunks);
            chunks.Complete();
        }

        await store.Writers.WaitAsync();
        try
        {
            await Task.Factory.StartNew(
                WriteAll,
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
        finally
        {
            store.Writers.Release();
        }
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            if (_filling.Length == ChunkBytes)
                Send(new Chunk(Filled(), IsLast: false));

            var part = Math.Min(buffer.Length, ChunkBytes - (int)_filling.Length);
            _filling.Write(buffer[..part]);
            buffer = buffer[part..];
        }
    }

    /// <summary>Returns when every byte is in the store.</summary>
    public void Complete()
    {
        Send(new Chunk(Filled(), IsLast: true));
        _sent.GetAwaiter().GetResult();
    }

    /// <summary>Nothing is on its way after it, even if the writing has failed.</summary>
    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _sent.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();

        base.Dispose(disposing);
    }

    private Memory<byte> Filled() => _filling.GetBuffer().AsMemory(0, (int)_filling.Length);

    private void Send(Chunk filled)
    {
        _sent.GetAwaiter().GetResult();
        (_filling, _sending) = (_sending, _filling);
        _filling.SetLength(0);

        var sequence = ++_sequence;
        _sent = Task.Run(() => store.AppendAsync(stream, sequence, filled));
    }
}
