using GlobalVars.Calculus;
using GlobalVars.Compiler.Programs;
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

    /// <summary>Its first source is a model.</summary>
    public async Task<JobProgram> OfJobAsync(string id)
    {
        if (_models.Get<JobProgram>(id) is { } known)
            return known;

        var archive = service.Archive;
        using var job = await archive.LoadAsync(id, await archive.HistoryAsync(id));
        return job.Program.Sources[0].AsModel() is null
            ? throw new ModelException("the simulator needs a model, and this job's input is an .aut file")
            : _models.Set(id, job.Program, Keeping);
    }

    public void Dispose() => _models.Dispose();
}
