using System.Text.Json;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Events;
using GlobalVars.Store.Journals;
using GlobalVars.Store.Objects;

namespace GlobalVars.Coordinator.Archive;

/// <summary>
/// The right to write a job's events. The lock keeps others out while it is held. Should it be lost unnoticed, the
/// next append meets the new owner's events and throws <see cref="ConflictException"/>.
/// </summary>
internal sealed class JobClaim(EventStore store, string id, IStoreLock held, JobHistory history) : IAsyncDisposable
{
    private readonly string _stream = StreamIds.Events(id);

    // Events whose append failed. They may have gone through all the same.
    private readonly List<StoredEvent> _inDoubt = [];

    public string Owner { get; } = Guid.NewGuid().ToString("N");

    public JobHistory History { get; private set; } = history;

    private long NextSequence => History.Sequence + 1;

    public Task<bool> RenewAsync() => held.RenewAsync();

    public async Task AppendAsync(StoredEvent stored)
    {
        if (_inDoubt.Count > 0)
            await CatchUpAsync();

        _inDoubt.Add(stored);
        await store.AppendAsync(_stream, NextSequence, stored);
        _inDoubt.Clear();
        History = History.Apply(NextSequence, stored);
    }

    public async Task EnqueueAsync(JobSettings settings)
    {
        await ForgetCancelAsync();
        await store.RaiseFlagAsync(StreamIds.Queue + id);
        await AppendAsync(new JobQueued(settings));
    }

    public Task ForgetCancelAsync() => store.DeleteAsync(StreamIds.Cancel(id));

    /// <param name="outputEpoch">The epoch that put the output file in the store, if one did.</param>
    public Task StopAsync(JobResult result, int? outputEpoch = null) =>
        AppendAsync(new JobStopped(JsonSerializer.Serialize(result, StoredJson.Contract.JobResult), outputEpoch));

    /// <summary>Frees the objects of a finished job's checkpoints.</summary>
    public Task DeleteObjectsAsync() =>
        History.IsFinal ? new JobPlaces(store, id).DeleteObjectsAsync() : Task.CompletedTask;

    /// <summary>After a stop: frees a finished job's checkpoints in the journal, and takes it off the queue.</summary>
    public async Task TidyAsync()
    {
        if (History.IsFinal)
        {
            await store.DeleteAllAsync(StreamIds.Work(id));
            await store.Database.ShrinkAsync();
        }

        await store.DeleteAsync(StreamIds.Queue + id);
    }

    public ValueTask DisposeAsync() => held.DisposeAsync();

    // Takes in the events in doubt that did go through.
    private async Task CatchUpAsync()
    {
        while (await store.ReadAsync(_stream, NextSequence, NextSequence) is [var next])
        {
            var isOurs = next.Event is { } found && _inDoubt.Exists(ours => AreSame(ours, found));
            if (!isOurs)
                throw new ConflictException();

            History = History.Apply(next.Sequence, next.Event);
        }
    }

    // As records they would differ, since their arrays are compared by reference.
    private bool AreSame(StoredEvent a, StoredEvent b) =>
        EventCodec.Encode(_stream, 0, a).SequenceEqual(EventCodec.Encode(_stream, 0, b));
}
