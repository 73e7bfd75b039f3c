using GlobalVars.Coordinator.Hosting;
using GlobalVars.Protocol;

namespace GlobalVars.Coordinator.Http;

/// <summary>
/// Compiles for a few requests at a time and off the thread pool, so that large inputs cannot starve the node.
/// </summary>
internal sealed class Compilations(JobService service) : IDisposable
{
    private const int MostAtOnce = 2;

    private readonly SemaphoreSlim _slots = new(MostAtOnce);

    /// <param name="maxMemory">The request's own limit, beside that of the node.</param>
    /// <param name="gone">The client has gone.</param>
    public async Task<T> RunAsync<T>(Func<T> compile, long? maxMemory, CancellationToken gone)
    {
        await _slots.WaitAsync(gone);
        try
        {
            var limit = new[] { maxMemory, service.MaxMemory }.Min();
            return await MemoryLimits.BudgetFor("compiling", limit, taken: 0, gone).RunAsync(compile);
        }
        finally
        {
            _slots.Release();
        }
    }

    public void Dispose() => _slots.Dispose();
}
