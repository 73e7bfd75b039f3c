namespace GlobalVars.Protocol.Ids;

/// <summary>
/// Who runs the shards of one epoch. They are dealt out to the workers in turn, and on each worker to its
/// <i>teams</i>. A team is one actor with one outbox, and there is about one for each core. So buffers and messages
/// grow with the machines, and not with the shards.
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

    /// <param name="cores">By worker. Those beyond the number of shards are left out.</param>
    public Teams(int shards, int[] cores)
    {
        Shards = shards;
        Cores = cores[..Math.Min(shards, cores.Length)];
        _firstTeams = new int[Workers + 1];
        for (var worker = 0; worker < Workers; worker++)
        {
            var own = ShardsOn(worker);
            var isUneven = own % cores[worker] != 0 && own < FewestEvenEnough * cores[worker];
            _firstTeams[worker + 1] = _firstTeams[worker] + (isUneven ? own : cores[worker]);
        }
    }

    public int Shards { get; }

    public int[] Cores { get; }

    public int Workers => Cores.Length;

    public int Count => _firstTeams[^1];

    public IEnumerable<TeamId> All => Enumerable.Range(0, Count).Select(number => new TeamId(number));

    public int WorkerOf(ShardId shard) => shard.Value % Workers;

    public int WorkerOf(TeamId team)
    {
        var place = Array.BinarySearch(_firstTeams, team.Value);
        return place >= 0 ? place : ~place - 1;
    }

    public int ShardsOn(int worker) => (Shards - worker + Workers - 1) / Workers;

    public int CountOn(int worker) => _firstTeams[worker + 1] - _firstTeams[worker];

    public bool IsFirstOnItsWorker(TeamId team) => PlaceOnWorker(team) == 0;

    public TeamId TeamOf(ShardId shard) => TeamAt(WorkerOf(shard), shard.Value / Workers);

    /// <summary>In ascending order.</summary>
    public ShardId[] MembersOf(TeamId team)
    {
        var worker = WorkerOf(team);
        var members = new List<ShardId>();
        for (var shard = worker + (PlaceOnWorker(team) * Workers); shard < Shards; shard += CountOn(worker) * Workers)
            members.Add(new ShardId(shard));
        return [.. members];
    }

    /// <summary>The team to which another gives its records for a shard.</summary>
    public TeamId NextHop(TeamId from, ShardId to) =>
        WorkerOf(to) == WorkerOf(from) ? TeamOf(to) : TeamAt(WorkerOf(to), PlaceOnWorker(from));

    private int PlaceOnWorker(TeamId team) => team.Value - _firstTeams[WorkerOf(team)];

    private TeamId TeamAt(int worker, int place) => new(_firstTeams[worker] + (place % CountOn(worker)));
}
