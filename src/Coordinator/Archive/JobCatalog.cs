using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Journals;

namespace GlobalVars.Coordinator.Archive;

/// <summary>
/// Stored jobs by their names: what users do with them short of running them, alike from the command line and through
/// the API.
/// </summary>
/// <param name="live">The progress of the jobs that are known to be running, by id.</param>
internal sealed class JobCatalog(JobArchive archive, Func<Task<Dictionary<string, JobProgress>>>? live = null)
{
    // For a runner to take its last checkpoint, or to delete those of a finished job.
    private static readonly TimeSpan WindDownTime = TimeSpan.FromSeconds(60);

    public JobArchive Archive { get; } = archive;

    public async Task<List<JobView>> ListAsync()
    {
        var running = await LiveAsync();
        var views = new List<JobView>();
        foreach (var name in await Archive.NamesAsync())
        {
            try
            {
                var view = await ViewAsync(name, running);
                views.Add(view.InBrief());
            }
            catch (RefusedException)
            {
                // Deleted since it was listed.
            }
        }

        return views;
    }

    public async Task<JobView> StatusAsync(string name) => await ViewAsync(name, await LiveAsync());

    /// <summary>Stops a job after a last checkpoint. It can be resumed.</summary>
    public async Task<JobView> CancelAsync(string name)
    {
        var id = await Archive.FindAsync(name);
        var history = await Archive.HistoryAsync(id);
        if (history.IsFinal)
            throw new RefusedException(Refusal.Conflict, $"the job '{name}' has already finished");

        await Archive.Store.RaiseFlagAsync(StreamIds.Cancel(id));
        await using (var claim = await Archive.TryClaimAsync(id, WindDownTime))
        {
            if (claim is not null)
                await RecordCancelAsync(claim);
        }

        return await StatusAsync(name);
    }

    public async Task DeleteAsync(string name)
    {
        try
        {
            var id = await Archive.FindAsync(name);
            await using var claim = await ClaimAsync(name, id, "cancel it first");
            await Archive.DeleteAsync(name, id);
        }
        catch (DamageException)
        {
            await Archive.DeleteAsync(name, id: null);
        }
    }

    /// <summary>Claims a job, waiting for a runner that has stored its result and is only tidying up.</summary>
    /// <param name="advice">What to tell the user if the job is running.</param>
    public async Task<JobClaim> ClaimAsync(string name, string id, string advice)
    {
        var history = await Archive.HistoryAsync(id);
        var patience = history.Result is null ? EventStore.LockGrace : WindDownTime;
        return await Archive.TryClaimAsync(id, patience)
            ?? throw new RefusedException(Refusal.Conflict, $"the job '{name}' is still running; {advice}");
    }

    // A runner that saw the flag has done this itself.
    private static async Task RecordCancelAsync(JobClaim claim)
    {
        var history = claim.History;
        if (history.IsFinal || history.Definition is null || history.Result?.Status == JobStatus.Cancelled)
            return;

        var soFar = history.Result ?? Findings.SoFar(history.Definition, history.State);
        await claim.StopAsync(soFar with { Status = JobStatus.Cancelled, Reason = "cancelled" });
        await claim.TidyAsync();
    }

    private async Task<Dictionary<string, JobProgress>> LiveAsync() => live is null ? [] : await live();

    private async Task<JobView> ViewAsync(string name, Dictionary<string, JobProgress> running)
    {
        try
        {
            var id = await Archive.FindAsync(name);

            // The lock is looked at first: a runner stores its result before it lets go.
            var isHeld = running.ContainsKey(id) || await Archive.Store.Database.IsLockedAsync(id);
            return JobView.Of(name, await Archive.HistoryAsync(id), isHeld, running.GetValueOrDefault(id));
        }
        catch (DamageException e)
        {
            return new JobView(name, JobStatus.Incomplete) { Reason = e.Message };
        }
    }
}
