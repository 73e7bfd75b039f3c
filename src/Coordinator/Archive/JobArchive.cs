using System.Collections.Concurrent;
using System.Text.Json;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.ProgramStorage;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Events;
using GlobalVars.Store.Journals;
using GlobalVars.Store.Objects;

namespace GlobalVars.Coordinator.Archive;

/// <summary>The jobs in a store: finding, making, claiming and deleting them.</summary>
internal sealed class JobArchive(EventStore store)
{
    // By job id: as far as its events have been read.
    private readonly ConcurrentDictionary<string, JobHistory> _histories = new();

    public EventStore Store { get; } = store;

    /// <summary>Merely looking does not create a store.</summary>
    public async Task<List<string>> NamesAsync() =>
        Store.Database.MayExist ? await Store.ListAsync(StreamIds.Names) : [];

    /// <summary>The id of the job with this name.</summary>
    public async Task<string> FindAsync(string name)
    {
        var stream = StreamIds.Names + name;
        var mayExist = Store.Database.MayExist && JobNames.IsValid(name);
        var events = mayExist ? await Store.ReadAsync(stream) : [];
        if (events.Count == 0)
        {
            var hint = Spelling.Suggest(name, await NamesAsync());
            throw new RefusedException(Refusal.NotFound, $"there is no job '{name}' in {Store.Database.Name}{hint}");
        }

        return events[0].Event is NameClaimed claimed ? claimed.Job : throw new DamageException(stream);
    }

    public async Task<JobHistory> HistoryAsync(string id)
    {
        var history = _histories.GetValueOrDefault(id) ?? new JobHistory();
        foreach (var (sequence, stored) in await Store.ReadAsync(StreamIds.Events(id), from: history.Sequence + 1))
            history = history.Apply(sequence, stored);

        _histories[id] = history;
        return history;
    }

    /// <summary>Null if another process holds the job.</summary>
    /// <param name="patience">How long to wait for that to let go; by default a moment.</param>
    public async Task<JobClaim?> TryClaimAsync(string id, TimeSpan? patience = null)
    {
        await Store.OpenAsync();
        if (await Store.TryLockAsync(id, patience ?? EventStore.LockGrace) is not { } held)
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

    /// <summary>Stores a new job. After a failure it can be called again for the same job.</summary>
    public async Task<JobClaim> CreateAsync(PreparedJob job)
    {
        var id = job.Definition.Id;
        var name = job.Definition.Name;
        var isOfAnother = await Store.HasFlagAsync(StreamIds.Names + name) && await FindAsync(name) != id;
        if (isOfAnother)
            throw NameTaken(name);

        var claim = await TryClaimAsync(id) ?? throw NameTaken(name);
        try
        {
            await WriteAsync(job, claim);
            return claim;
        }
        catch (Exception e)
        {
            await claim.DisposeAsync();
            if (e is not ConflictException)
                throw;

            // Another job has taken the name meanwhile.
            await Store.DeleteAllAsync(StreamIds.Job(id));
            throw NameTaken(name);
        }
    }

    /// <summary>The job as it was stored, whatever has become of its source files.</summary>
    public async Task<PreparedJob> LoadAsync(string id, JobHistory history)
    {
        if (history.Definition is null)
            throw new DamageException(StreamIds.Events(id));

        using var program = new MemoryStream();
        await new ChunkReader(Store, StreamIds.Program(id, history.ReplacedPrograms)).CopyToAsync(program);
        var bytes = program.ToArray();
        return new PreparedJob(history.Definition, history.Settings!, ProgramFormat.FromBytes(bytes), bytes);
    }

    /// <summary>The texts of a job's inputs, as far as they were stored.</summary>
    public async Task<FileList> SourcesAsync(string id, JobHistory history)
    {
        if (history.Definition?.Origin is null)
            return new FileList([]);

        await using var stored = new ChunkReader(Store, StreamIds.Source(id));
        return (await JsonSerializer.DeserializeAsync(stored, OriginJson.Contract.FileList))!;
    }

    /// <param name="id">Null if the name's own record is damaged, which leaves just that to delete.</param>
    public async Task DeleteAsync(string name, string? id)
    {
        Store.Database.MakeRoomToDelete();
        if (id is not null)
        {
            await new JobPlaces(Store, id).DeleteObjectsAsync();
            await Store.DeleteAsync(StreamIds.Queue + id);
            await Store.DeleteUntilThereIsRoomAsync(StreamIds.Job(id));
            await Store.DeleteAllAsync(StreamIds.Job(id));
            _histories.TryRemove(id, out _);
            Store.Database.RetireLock(id);
        }

        await Store.DeleteAsync(StreamIds.Names + name);
        await Store.Database.ShrinkAsync();
        Store.Database.KeepRoom(bytesToWrite: 0);
    }

    private static RefusedException NameTaken(string name) =>
        new(Refusal.Conflict, $"there is already a job '{name}'; resume it, delete it, or choose another name");

    // The name comes last, so a job that can be found is whole.
    private async Task WriteAsync(PreparedJob job, JobClaim claim)
    {
        var id = job.Definition.Id;
        await ChunkWriter.WriteAsync(Store, StreamIds.Program(id), stream => stream.Write(job.ProgramBytes));
        foreach (var (side, spool) in job.Spools)
            await ChunkWriter.WriteAsync(Store, StreamIds.Input(id, side), spool.OpenRead().CopyTo);

        await ChunkWriter.WriteAsync(Store, StreamIds.Source(id), stream =>
            JsonSerializer.Serialize(stream, new FileList(job.Sources), OriginJson.Contract.FileList)
        );

        var origin = job.Origin is null ? null : JsonSerializer.Serialize(job.Origin, OriginJson.Contract.JobOrigin);
        if (claim.History.Definition is null)
            await claim.AppendAsync(new JobCreated(job.Definition with { Origin = origin }, job.Settings));
        await Store.AppendAsync(StreamIds.Names + job.Definition.Name, sequence: 1, new NameClaimed(id));
    }
}
