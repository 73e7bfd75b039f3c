using GlobalVars.Calculus;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Protocol;
using GlobalVars.Store.Events;
using GlobalVars.Store.Journals;

namespace GlobalVars.Coordinator.Archive;

/// <summary>Starts a stored job again if its program has one of the faults that <see cref="Mends"/> finds.</summary>
/// <param name="warn">Told if it does.</param>
internal sealed class JobMender(JobArchive archive, JobClaim claim, Action<string> warn)
{
    /// <summary>The job to run: the given one, or the same with a new program and no checkpoint.</summary>
    /// <exception cref="ModelException">The job is refused now, since its verdict might have been wrong.</exception>
    public async Task<PreparedJob> MendAsync(PreparedJob job, CancellationToken stop)
    {
        if (!Mends.MayConcern(job.Program) || await RequestOfAsync(job.Definition) is not { } request)
            return job;

        var budget = MemoryLimits.BudgetFor("compiling", job.Settings.MaxMemory, taken: 0, stop);
        var (fresh, fault) = await budget.RunAsync(() =>
        {
            var program = new JobCompiler(request, spools: []).Compile();
            return (program, Mends.FaultIn(job.Program, program));
        });
        if (fault is null)
            return job;

        warn($"it starts again from its stored program, because in the gvc that began it {fault}");
        var mended = new PreparedJob(job.Definition, job.Settings, fresh);
        await StoreAsync(mended);
        return mended;
    }

    // Null for a job that was stored without its request, as no release that has reductions or justness does.
    private async Task<JobRequest?> RequestOfAsync(JobDefinition definition)
    {
        if (claim.History.Origin is not { } origin)
            return null;

        var sources = await archive.SourcesAsync(definition.Id, claim.History);
        if (sources.Files.Count < origin.Request.Inputs!.Count)
        {
            throw new ModelException(
                "the gvc that began this job may have compiled its model wrongly, and it cannot start again "
                    + "without its .aut file; run it anew"
            );
        }

        return origin.Request with
        {
            Inputs = [.. sources.Files.Select(file => file.AsInput())],
        };
    }

    // Only the event makes the new program count. A job that stops before it is simply mended again.
    private async Task StoreAsync(PreparedJob mended)
    {
        var stream = StreamIds.Program(mended.Definition.Id, claim.History.ReplacedPrograms + 1);
        await archive.Store.DeleteAsync(stream);
        await ChunkWriter.WriteAsync(archive.Store, stream, bytes => bytes.Write(mended.ProgramBytes));
        await claim.AppendAsync(new ProgramReplaced());
        await archive.Store.DeleteAllAsync(StreamIds.Work(mended.Definition.Id));
    }
}
