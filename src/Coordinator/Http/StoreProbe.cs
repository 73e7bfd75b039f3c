using GlobalVars.Store.Databases;

namespace GlobalVars.Coordinator.Http;

/// <summary>
/// A question to the store for a monitor, which must have its answer soon even while the store hangs. Only one is under
/// way at a time, so that they do not pile up meanwhile.
/// </summary>
internal sealed class StoreProbe<T>(Func<Task<T>> ask)
{
    private const int PatienceSeconds = 3;

    private readonly Lock _gate = new();
    private Task<T>? _asking;

    /// <exception cref="StoreException">The store has failed, or has not answered in time.</exception>
    public async Task<T> AskAsync()
    {
        Task<T> asking;
        lock (_gate)
        {
            // SQLite blocks the thread that calls it.
            asking = _asking = _asking is { IsCompleted: false } ? _asking : Task.Run(ask);
        }

        try
        {
            return await asking.WaitAsync(TimeSpan.FromSeconds(PatienceSeconds));
        }
        catch (TimeoutException)
        {
            throw new StoreException($"the store has not answered in {PatienceSeconds} s");
        }
    }
}
