using GlobalVars.Coordinator.Hosting;
using GlobalVars.Store.Databases;

namespace GlobalVars.Coordinator.Http;

/// <summary>Whether the store answers now.</summary>
internal sealed class StoreHealth(JobService service)
{
    private readonly StoreProbe<List<object[]>> _probe = new(() => service.Archive.Store.QueryAsync("select 1"));

    /// <summary>Null if it does.</summary>
    public async Task<string?> ProblemAsync()
    {
        try
        {
            await _probe.AskAsync();
            return null;
        }
        catch (StoreException e)
        {
            return e.Message;
        }
    }
}
