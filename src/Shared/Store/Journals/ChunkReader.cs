using GlobalVars.Store.Events;

namespace GlobalVars.Store.Journals;

/// <summary>
/// Reads what a <see cref="ChunkWriter"/> stored, a few chunks ahead. It throws <see cref="DamageException"/> before it
/// gives a wrong byte.
/// </summary>
internal sealed class ChunkReader(IEventStreams store, string stream) : SequentialStream
{
    // The journal replays without backpressure, so it is asked for little at a time.
    private const int Portion = 4;

    private readonly Queue<Chunk> _ready = new();
    private Task<List<NumberedEvent>> _nextPortion = Task.Run(() => store.ReadAsync(stream, 1, Portion));
    private ReadOnlyMemory<byte> _unread;
    private long _lastSequence;
    private bool _hasLast;

    public override bool CanRead => true;

    public override int Read(Span<byte> buffer)
    {
        if (_unread.IsEmpty)
            NextChunkAsync().GetAwaiter().GetResult();

        return Take(buffer);
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (_unread.IsEmpty)
            await NextChunkAsync();

        return Take(buffer.Span);
    }

    private int Take(Span<byte> buffer)
    {
        var count = Math.Min(buffer.Length, _unread.Length);
        _unread.Span[..count].CopyTo(buffer);
        _unread = _unread[count..];
        return count;
    }

    private async Task NextChunkAsync()
    {
        if (_ready.Count == 0 && !_hasLast)
            Accept(await _nextPortion.ConfigureAwait(false));

        if (_ready.TryDequeue(out var next))
            _unread = next.Bytes;
    }

    private void Accept(List<NumberedEvent> portion)
    {
        if (portion.Count == 0)
            throw new DamageException(stream);

        foreach (var (sequence, stored) in portion)
        {
            if (sequence != _lastSequence + 1 || stored is not Chunk chunk)
                throw new DamageException(stream);

            _ready.Enqueue(chunk);
            _lastSequence = sequence;
            _hasLast = chunk.IsLast;
        }

        var from = _lastSequence + 1;
        if (!_hasLast)
            _nextPortion = Task.Run(() => store.ReadAsync(stream, from, from + Portion - 1));
    }
}
