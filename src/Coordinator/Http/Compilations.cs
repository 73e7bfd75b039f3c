using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Coordinator.Http;

/// <summary>
/// Compiles for a few requests at a time and off the thread pool, so that large inputs cannot starve the node.
/// </summary>
internal sealed class Compilations : IDisposable
{
    private const int MostAtOnce = 2;

    private readonly SemaphoreSlim _slots = new(MostAtOnce);

    /// <param name="gone">The client has gone. That ends the wait for a turn, but not a compilation.</param>
    public async Task<T> RunAsync<T>(Func<T> compile, CancellationToken gone)
    {
        await _slots.WaitAsync(gone);
        try
        {
            return await DeepStack.RunAsync(compile);
        }
        finally
        {
            _slots.Release();
        }
    }

    public void Dispose() => _slots.Dispose();
}
