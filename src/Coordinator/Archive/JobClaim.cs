using System.Text.Json;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Protocol.Events;
using GlobalVars.Protocol.Store;

namespace GlobalVars.Coordinator.Archive;

/// <summary>
/// The right to write a job's events. The lock keeps others out while it is held. Should it be lost unnoticed, the
/// next append meets the new owner's events and throws <see cref="ConflictException"/>.
/// </summary>
internal sealed class JobClaim(EventStore store, string id, IStoreLock held, JobHistory history) : IAsyncDisposable
{
    private readonly List<StoredEvent> _inDoubt = [];

    public string Owner { get; } = Guid.NewGuid().ToString("N");

    public JobHistory History { get; private set; } = history;

    public Task<bool> RenewAsync() => held.RenewAsync();

    public async Task AppendAsync(StoredEvent stored)
    {
        var stream = StreamIds.Events(id);
        // An append that failed may have gone through all the same.
        while (
            _inDoubt.Count > 0
            && await store.ReadAsync(stream, History.Sequence + 1, History.Sequence + 1) is [var (sequence, found)]
        )
        {
            bool IsOurs(StoredEvent ours) =>
                found is not null
                && EventCodec.Encode(stream, 0, ours).AsSpan().SequenceEqual(EventCodec.Encode(stream, 0, found));
            if (!_inDoubt.Exists(IsOurs))
                throw new ConflictException();
            History = History.Apply(sequence, found);
        }
        _inDoubt.Add(stored);
        await store.AppendAsync(stream, History.Sequence + 1, stored);
        _inDoubt.Clear();
        History = History.Apply(History.Sequence + 1, stored);
    }

    public async Task EnqueueAsync(JobSettings settings)
    {
        await ForgetCancelAsync();
        await store.RaiseFlagAsync(StreamIds.Queue + id);
        await AppendAsync(new JobQueued(settings));
    }

    public Task ForgetCancelAsync() => store.DeleteAsync(StreamIds.Cancel(id));

    public Task StopAsync(JobResult result, int? outputEpoch = null) =>
        AppendAsync(new JobStopped(JsonSerializer.Serialize(result, JobJson.Contract.JobResult), outputEpoch));

    /// <summary>After a stop: frees a finished job's checkpoints, and takes the job off the queue.</summary>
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
}
