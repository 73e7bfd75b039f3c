using System.Collections.Concurrent;
using GlobalVars.Calculus.Text;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Protocol.Events;
using GlobalVars.Protocol.Store;

namespace GlobalVars.Coordinator.Archive;

internal enum Refusal
{
    NotFound,
    Conflict,
    TooMany,
}

/// <summary>A request about a job does not fit the jobs there are.</summary>
internal sealed class RefusedException(Refusal kind, string message) : Exception(message)
{
    public Refusal Kind { get; } = kind;
}

/// <summary>The jobs in a store: finding, making, claiming and deleting them.</summary>
internal sealed class JobArchive(EventStore store)
{
    private readonly ConcurrentDictionary<string, JobHistory> _read = new();

    public EventStore Store { get; } = store;

    public async Task<List<string>> NamesAsync() =>
        Store.Database.MayExist ? await Store.ListAsync(StreamIds.Names) : [];

    /// <summary>The id of the job with this name.</summary>
    public async Task<string> FindAsync(string name)
    {
        var events =
            Store.Database.MayExist && JobNames.IsValid(name) ? await Store.ReadAsync(StreamIds.Names + name) : [];
        if (events.Count == 0)
            throw new RefusedException(
                Refusal.NotFound,
                $"there is no job '{name}' in {Store.Database.Name}{Spelling.Suggest(name, await NamesAsync())}"
            );
        return events[0].Event is NameClaimed claimed ? claimed.Job : throw new DamageException(StreamIds.Names + name);
    }

    public async Task<JobHistory> HistoryAsync(string id)
    {
        var history = _read.GetValueOrDefault(id) ?? new JobHistory();
        foreach (var (sequence, stored) in await Store.ReadAsync(StreamIds.Events(id), history.Sequence + 1))
            history = history.Apply(sequence, stored);
        return _read[id] = history;
    }

    /// <summary>Null if another process holds the job.</summary>
    public async Task<JobClaim?> TryClaimAsync(string id, int attempts = 10)
    {
        await Store.OpenAsync();
        if (await Store.TryLockAsync(id, attempts) is not { } held)
            return null;
        try
        {
            return new JobClaim(Store, id, held, await HistoryAsync(id));
        }
        catch (StoreException)
        {
            await held.DisposeAsync();
            throw;
        }
    }

    /// <summary>Stores a new job. Its name comes last, so a job that can be found is whole.</summary>
    public async Task<JobClaim> CreateAsync(PreparedJob job)
    {
        var (id, name) = (job.Definition.Id, job.Definition.Name);
        var taken = new RefusedException(
            Refusal.Conflict,
            $"there is already a job '{name}'; resume it, delete it, or choose another name"
        );
        if (await Store.HasFlagAsync(StreamIds.Names + name) && await FindAsync(name) != id)
            throw taken;
        var claim = await TryClaimAsync(id) ?? throw taken;
        try
        {
            await ChunkWriter.WriteAsync(Store, StreamIds.Program(id), stream => stream.Write(job.ProgramBytes));
            foreach (var (side, spool) in job.Spools)
                await ChunkWriter.WriteAsync(Store, StreamIds.Input(id, side), spool.CopyTo);
            if (claim.History.Definition is null)
                await claim.AppendAsync(new JobCreated(job.Definition, job.Settings));
            await Store.AppendAsync(StreamIds.Names + name, 1, new NameClaimed(id));
            return claim;
        }
        catch (Exception e)
        {
            await claim.DisposeAsync();
            if (e is not ConflictException)
                throw;
            await Store.DeleteAllAsync(StreamIds.Job(id));
            throw taken;
        }
    }

    /// <summary>The job as it was stored, whatever has become of its source files.</summary>
    public async Task<PreparedJob> LoadAsync(string id, JobHistory history)
    {
        if (history.Definition is null)
            throw new DamageException(StreamIds.Events(id));
        using var program = new MemoryStream();
        await new ChunkReader(Store, StreamIds.Program(id)).CopyToAsync(program);
        return new PreparedJob(history.Definition, history.Settings!, program.ToArray());
    }

    public async Task DeleteAsync(string name, string? id)
    {
        if (id is not null)
        {
            await Store.DeleteAsync(StreamIds.Queue + id);
            await Store.DeleteAllAsync(StreamIds.Job(id));
            _read.TryRemove(id, out _);
            Store.Database.RetireLock(id);
        }
        await Store.DeleteAsync(StreamIds.Names + name);
        await Store.Database.ShrinkAsync();
    }
}
