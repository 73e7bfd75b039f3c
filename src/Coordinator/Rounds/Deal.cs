using GlobalVars.Protocol.Ids;

namespace GlobalVars.Coordinator.Rounds;

/// <summary>What a worker's share of the shards goes by.</summary>
internal enum Dealing
{
    /// <summary>Its part of all memory or of all cores, whichever is less.</summary>
    ByMemoryAndCores,

    /// <summary>For a job that has met a memory limit.</summary>
    ByMemory,
}

/// <summary>
/// How many of a job's shards each worker gets. Shards are alike, so the job is as fast and as large as the worker
/// allows that has the most for its <i>weight</i>. That is the deal's <i>strain</i>, which is as low as it can be.
/// </summary>
internal sealed class Deal
{
    // A job moves to another deal only for so much less strain.
    private const double Gain = 0.9;

    private readonly Dictionary<string, double> _weights;
    private readonly Dictionary<string, int> _shards = [];

    /// <param name="limit">The job's own, for any one worker.</param>
    public Deal(IReadOnlyList<WorkerOffer> workers, int shards, long? limit, Dealing dealing)
    {
        double MemoryOf(WorkerOffer worker) => Math.Min(worker.Memory, limit ?? long.MaxValue);

        var allMemory = workers.Sum(MemoryOf);
        var allCores = (double)workers.Sum(worker => worker.Cores);
        _weights = workers.ToDictionary(
            worker => worker.Id,
            worker => Math.Min(MemoryOf(worker) / allMemory, dealing == Dealing.ByMemory ? 1 : worker.Cores / allCores)
        );

        for (var dealt = 0; dealt < shards; dealt++)
        {
            var next = workers.MinBy(worker => (_shards.GetValueOrDefault(worker.Id) + 1) / _weights[worker.Id])!;
            _shards[next.Id] = _shards.GetValueOrDefault(next.Id) + 1;
        }

        Workers = [.. workers.Where(worker => _shards.ContainsKey(worker.Id))];
        Teams = new Teams([.. Workers.Select(worker => new WorkerShare(worker.Cores, _shards[worker.Id]))]);
    }

    /// <summary>Those that get any, in the order of their shares in the <see cref="Teams"/>.</summary>
    public IReadOnlyList<WorkerOffer> Workers { get; }

    public Teams Teams { get; }

    /// <summary>By this deal's weights. A worker that it does not know is about to be given up in any case.</summary>
    public bool IsWorthMovingFrom(Deal earlier) =>
        earlier._shards.Keys.All(_weights.ContainsKey) && StrainOf(this) < Gain * StrainOf(earlier);

    private double StrainOf(Deal deal) => deal._shards.Max(share => share.Value / _weights[share.Key]);
}
