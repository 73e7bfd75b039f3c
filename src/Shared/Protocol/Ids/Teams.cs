namespace GlobalVars.Protocol.Ids;

/// <summary>A worker's part in an epoch.</summary>
/// <param name="Shards">At least one.</param>
internal sealed record WorkerShare(int Cores, int Shards);

/// <summary>
/// Who runs the shards of one epoch. They are dealt out in turn until each worker has its share, and on each worker to
/// its <i>teams</i>. A team is one actor with one outbox, and there is about one for each core. So buffers and
/// messages grow with the machines, and not with the shards.
/// <para>
/// A team sends to the other teams of its worker, and to just one <i>gateway</i> on each other worker, which passes on
/// what is not its own. So a batch between machines stays large however many cores they have.
/// </para>
/// </summary>
internal sealed class Teams
{
    // With fewer shards than this for each core, an uneven deal would leave cores idle for much of the time.
    private const int FewestEvenEnough = 8;

    // By worker, and one more: the number of teams before its own.
    private readonly int[] _firstTeams;

    // By shard.
    private readonly TeamId[] _teams;

    public Teams(params WorkerShare[] shares)
    {
        Shares = shares;
        _firstTeams = new int[Workers + 1];
        foreach (var (worker, (cores, own)) in shares.Index())
        {
            var isUneven = own % cores != 0 && own < FewestEvenEnough * cores;
            _firstTeams[worker + 1] = _firstTeams[worker] + (isUneven ? own : cores);
        }

        _teams =
        [
            .. from turn in Enumerable.Range(0, shares.Max(share => share.Shards))
            from worker in Enumerable.Range(0, Workers)
            where turn < shares[worker].Shards
            select TeamAt(worker, turn),
        ];
    }

    /// <summary>By worker.</summary>
    public WorkerShare[] Shares { get; }

    public int Shards => _teams.Length;

    public int Workers => Shares.Length;

    /// <summary>The cores that have a shard to run.</summary>
    public int BusyCores => Shares.Sum(share => Math.Min(share.Cores, share.Shards));

    public int Count => _firstTeams[^1];

    public IEnumerable<TeamId> All => Enumerable.Range(0, Count).Select(number => new TeamId(number));

    public int WorkerOf(ShardId shard) => WorkerOf(TeamOf(shard));

    public int WorkerOf(TeamId team)
    {
        var place = Array.BinarySearch(_firstTeams, team.Value);
        return place >= 0 ? place : ~place - 1;
    }

    public int CountOn(int worker) => _firstTeams[worker + 1] - _firstTeams[worker];

    public bool IsFirstOnItsWorker(TeamId team) => PlaceOnWorker(team) == 0;

    public TeamId TeamOf(ShardId shard) => _teams[shard.Value];

    /// <summary>In ascending order.</summary>
    public ShardId[] MembersOf(TeamId team) => [.. new Sharding(Shards).All.Where(shard => TeamOf(shard) == team)];

    /// <summary>The team to which another gives its records for a shard.</summary>
    public TeamId NextHop(TeamId from, ShardId to) =>
        WorkerOf(to) == WorkerOf(from) ? TeamOf(to) : TeamAt(WorkerOf(to), PlaceOnWorker(from));

    private int PlaceOnWorker(TeamId team) => team.Value - _firstTeams[WorkerOf(team)];

    private TeamId TeamAt(int worker, int place) => new(_firstTeams[worker] + (place % CountOn(worker)));
}
