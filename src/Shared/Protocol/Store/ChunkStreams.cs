using GlobalVars.Protocol.Events;

namespace GlobalVars.Protocol.Store;

/// <summary>A stream that can only be read or written from start to end.</summary>
internal abstract class SequentialStream : Stream
{
    public override bool CanRead => false;

    public override bool CanWrite => !CanRead;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override int Read(byte[] buffer, int offset, int count) =>
        CanRead ? Read(buffer.AsSpan(offset, count)) : throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count)
    {
        if (!CanWrite)
            throw new NotSupportedException();
        Write(buffer.AsSpan(offset, count));
    }
}

/// <summary>Stores bytes as a stream of <see cref="Chunk"/>s. It blocks while more than one chunk is on its way.</summary>
internal sealed class ChunkWriter(EventStore store, string stream) : SequentialStream
{
    private const int ChunkBytes = 1 << 20;

    private MemoryStream _filling = new();
    private MemoryStream _sending = new();
    private Task _sent = Task.CompletedTask;
    private long _sequence;

    /// <summary>Stores all that <paramref name="write"/> writes, on a thread that may block.</summary>
    public static Task WriteAsync(EventStore store, string stream, Action<Stream> write) =>
        Task.Factory.StartNew(
            () =>
            {
                using var chunks = new ChunkWriter(store, stream);
                write(chunks);
                chunks.Complete();
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            if (_filling.Length == ChunkBytes)
                Send(isLast: false);
            var part = Math.Min(buffer.Length, ChunkBytes - (int)_filling.Length);
            _filling.Write(buffer[..part]);
            buffer = buffer[part..];
        }
    }

    /// <summary>Returns when every byte is in the store.</summary>
    public void Complete()
    {
        Send(isLast: true);
        _sent.GetAwaiter().GetResult();
    }

    private void Send(bool isLast)
    {
        _sent.GetAwaiter().GetResult();
        (_filling, _sending) = (_sending, _filling);
        _filling.SetLength(0);
        var (sequence, chunk) = (
            ++_sequence,
            new Chunk(_sending.GetBuffer().AsMemory(0, (int)_sending.Length), isLast)
        );
        _sent = Task.Run(() => store.AppendAsync(stream, sequence, chunk));
    }
}

/// <summary>Reads what a <see cref="ChunkWriter"/> stored, a few chunks ahead. It throws <see cref="DamageException"/> before it gives a wrong byte.</summary>
internal sealed class ChunkReader(EventStore store, string stream) : SequentialStream
{
    // The journal replays without backpressure, so it is asked for little at a time.
    private const int Portion = 4;

    private readonly Queue<Chunk> _ready = new();
    private Task<List<(long Sequence, StoredEvent? Event)>> _next = Task.Run(() => store.ReadAsync(stream, 1, Portion));
    private ReadOnlyMemory<byte> _rest;
    private long _sequence;
    private bool _hasLast;

    public override bool CanRead => true;

    public override int Read(Span<byte> buffer)
    {
        if (_rest.IsEmpty)
            FillAsync().GetAwaiter().GetResult();
        return Take(buffer);
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (_rest.IsEmpty)
            await FillAsync();
        return Take(buffer.Span);
    }

    private int Take(Span<byte> buffer)
    {
        var count = Math.Min(buffer.Length, _rest.Length);
        _rest.Span[..count].CopyTo(buffer);
        _rest = _rest[count..];
        return count;
    }

    private async Task FillAsync()
    {
        if (_ready.Count == 0 && !_hasLast)
        {
            foreach (var (sequence, stored) in await _next.ConfigureAwait(false))
            {
                if (sequence != ++_sequence || stored is not Chunk chunk)
                    throw new DamageException(stream);
                _ready.Enqueue(chunk);
                _hasLast = chunk.IsLast;
            }
            if (_ready.Count == 0)
                throw new DamageException(stream);
            var from = _sequence + 1;
            if (!_hasLast)
                _next = Task.Run(() => store.ReadAsync(stream, from, from + Portion - 1));
        }
        if (_ready.TryDequeue(out var next))
            _rest = next.Bytes;
    }
}
