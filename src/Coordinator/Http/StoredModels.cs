using GlobalVars.Calculus;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Coordinator.Hosting;
using Microsoft.Extensions.Caching.Memory;

namespace GlobalVars.Coordinator.Http;

/// <summary>
/// The models of the jobs that are being stepped through. Each click in the simulator is a request, and a job's program
/// never changes, so it is read from the store once.
/// </summary>
internal sealed class StoredModels(JobService service) : IDisposable
{
    private const int MostModels = 8;
    private static readonly MemoryCacheEntryOptions Keeping = new()
    {
        Size = 1,
        SlidingExpiration = TimeSpan.FromMinutes(5),
    };

    // By id, which unlike a name is never that of another job.
    private readonly MemoryCache _models = new(
        new MemoryCacheOptions { SizeLimit = MostModels, CompactionPercentage = 0.5 }
    );

    public async Task<LoweredModel> OfJobAsync(string id)
    {
        if (_models.Get<LoweredModel>(id) is { } known)
            return known;

        var archive = service.Archive;
        using var job = await archive.LoadAsync(id, await archive.HistoryAsync(id));
        var model = job.Program.Sources[0].AsModel()
            ?? throw new ModelException("the simulator needs a model, and this job's input is an .aut file");
        return _models.Set(id, model, Keeping);
    }

    public void Dispose() => _models.Dispose();
}
