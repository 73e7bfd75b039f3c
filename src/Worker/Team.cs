using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker;

/// <summary>The shards that share one thread and one outbox, free of Akka. See <see cref="Teams"/>.</summary>
internal sealed class Team
{
    private readonly Arena _shared;
    private readonly Dictionary<ShardId, Shard> _shards;
    private readonly ShardId _first;
    private readonly Outbox _outbox;
    private readonly TeamRound _rounds;
    private Order[] _orders = [];

    public Team(EpochResources epoch, StartTeam identity, ITransport transport)
    {
        var teams = new Teams(identity.Shares);
        var sharding = new Sharding(teams.Shards, epoch.Program.OwnerBits);
        _shared = new Arena(epoch.Budget.NewShare());
        var tables = new SharedTables(_shared, epoch.Program.Shape, epoch.Spill);
        _shards = teams.MembersOf(identity.Team).ToDictionary(id => id, id => new Shard(epoch, id, sharding, tables));
        _first = _shards.Keys.First();
        _rounds = new TeamRound(teams.Shards);

        _outbox = new Outbox(_shared, teams, identity.Team);
        Exchange = new Exchange(identity.Attempt, teams, identity.Team, _outbox, _rounds, transport);
    }

    public Exchange Exchange { get; }

    public void Begin(BeginRound begin)
    {
        if (begin.Orders[0].Command is Rewind)
            Exchange.Abandon();

        _orders = begin.Orders;
        _rounds.Begin(begin.Milliseconds);
        foreach (var (command, shards) in _orders)
        {
            foreach (var shard in shards)
                _rounds.Add(shard, _shards[shard].Begin(begin.Round, command));
        }

        Exchange.Begin(begin.Round);
    }

    /// <summary>Of the shards in the last round. The team's own memory counts for its first shard.</summary>
    public ShardReport[] Reports()
    {
        var reports = new List<ShardReport>(_shards.Count);
        foreach (var order in _orders)
        {
            foreach (var id in order.Shards)
            {
                var shard = _shards[id];
                var memory = shard.Memory + (id == _first ? _outbox.Memory : 0);
                reports.Add(new ShardReport(id, _rounds.ReplyOf(id), shard.States, memory));
            }
        }

        return [.. reports];
    }

    public void Release()
    {
        var released = Task.WhenAll(_shards.Values.Select(shard => shard.ReleaseAsync()));
        released.ContinueWith(
            _ => _shared.Free(),
            CancellationToken.None,
            TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default
        );
    }
}
