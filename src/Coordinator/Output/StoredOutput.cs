using GlobalVars.Store.Journals;

namespace GlobalVars.Coordinator.Output;

/// <summary>A file in the store, from where any coordinator can serve it.</summary>
internal sealed class StoredOutput(EventStore store, string stream) : IOutputTarget
{
    public async Task WriteAsync(Func<Stream, Task> write, CancellationToken stop)
    {
        await using var chunks = new ChunkWriter(store, stream);
        await write(chunks);
        chunks.Complete();
    }
}
