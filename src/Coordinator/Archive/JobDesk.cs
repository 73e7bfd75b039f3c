using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Store;

namespace GlobalVars.Coordinator.Archive;

/// <summary>What users do with stored jobs short of running them, alike from the command line and through the API.</summary>
/// <param name="live">The progress of the jobs that are known to be running, by id.</param>
internal sealed class JobDesk(JobArchive archive, Func<Task<Dictionary<string, JobProgress>>>? live = null)
{
    private static readonly TimeSpan CancelTime = TimeSpan.FromSeconds(60);

    public JobArchive Archive { get; } = archive;

    public async Task<List<JobView>> ListAsync()
    {
        var (views, running) = (new List<JobView>(), await LiveAsync());
        foreach (var name in await Archive.NamesAsync())
        {
            try
            {
                var view = await ViewAsync(name, running);
                views.Add(
                    view with
                    {
                        Result = null,
                        Progress = view.Progress is null ? null : view.Progress with { History = null },
                    }
                );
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
        if ((await Archive.HistoryAsync(id)).IsFinal)
            throw new RefusedException(Refusal.Conflict, $"the job '{name}' has already finished");
        await Archive.Store.RaiseFlagAsync(StreamIds.Cancel(id));
        await using (var claim = await Archive.TryClaimAsync(id, (int)(CancelTime.TotalSeconds * 10)))
        {
            if (
                claim is
                {
                    History:
                    { IsFinal: false, Definition: { } definition, Result: not { Status: JobStatus.Cancelled } } history
                }
            )
            {
                await claim.StopAsync(
                    (history.Result ?? Pipeline.SoFar(definition, history.State)) with
                    {
                        Status = JobStatus.Cancelled,
                        Reason = "cancelled",
                    }
                );
                await claim.TidyAsync();
            }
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
            await Archive.DeleteAsync(name, null);
        }
    }

    /// <summary>Claims a job, waiting for a runner that has stored its result and is only tidying up.</summary>
    public async Task<JobClaim> ClaimAsync(string name, string id, string advice) =>
        await Archive.TryClaimAsync(id, (await Archive.HistoryAsync(id)).Result is null ? 10 : 600)
        ?? throw new RefusedException(Refusal.Conflict, $"the job '{name}' is still running; {advice}");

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
