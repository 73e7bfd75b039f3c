using GlobalVars.Store.Journals;

namespace GlobalVars.Store.Objects;

/// <summary>
/// The places where a job may have objects. Each is in the journal before anything is written there, and until all is
/// deleted there, so no crash leaves objects that nobody knows of.
/// </summary>
internal sealed class JobPlaces(EventStore store, string job)
{
    public Task AddAsync(string place) => store.RaiseFlagAsync(StreamIds.Places(job) + place);

    public async Task DeleteObjectsAsync()
    {
        foreach (var place in await store.ListAsync(StreamIds.Places(job)))
        {
            await ObjectStore.At(place).DeleteAllAsync(StreamIds.Job(job));
            await store.DeleteAsync(StreamIds.Places(job) + place);
        }
    }
}
