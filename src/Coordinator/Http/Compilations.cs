using GlobalVars.Calculus.Bounds;
using GlobalVars.Coordinator.Hosting;
using GlobalVars.Protocol;

namespace GlobalVars.Coordinator.Http;

/// <summary>
/// Does the work of requests that compile, simulate or draw. Each gets a thread of its own, so that a slow one holds up
/// no other and cannot starve the thread pool. Together they may take what the node's memory limit allows.
/// </summary>
internal sealed class Compilations(JobService service) : IDisposable
{
    private const string Doing = "compiling";
    private const int MostAtOnce = 256;

    private readonly SemaphoreSlim _slots = new(MostAtOnce);
    private readonly HeapAllowance _shared = MemoryLimits.AllowanceFor(Doing, service.MaxMemory, taken: 0);

    /// <param name="maxMemory">The request's own limit, beside that of the node.</param>
    /// <param name="gone">The client has gone.</param>
    public async Task<T> RunAsync<T>(Func<T> compile, long? maxMemory, CancellationToken gone)
    {
        await _slots.WaitAsync(gone);
        try
        {
            HeapAllowance[] own = maxMemory is null ? [] : [MemoryLimits.AllowanceFor(Doing, maxMemory, taken: 0)];
            return await new WorkBudget([.. own, _shared], gone).RunAsync(compile);
        }
        finally
        {
            _slots.Release();
        }
    }

    public void Dispose() => _slots.Dispose();
}
