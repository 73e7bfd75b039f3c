using System.Net.Sockets;
using Akka.Actor;
using Akka.Cluster;
using GlobalVars.Calculus;
using GlobalVars.Protocol.Store;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Protocol.Hosting;

/// <summary>What a coordinator or a worker runs on a node.</summary>
internal interface INodeRole
{
    /// <summary>Called for each life of the node, once it is a member.</summary>
    void Start(ActorSystem system);

    /// <summary>Hands the node's work over, before it leaves in good order.</summary>
    Task DrainAsync();
}

/// <summary>
/// Keeps a process in a cluster. An actor system can join only once, so whenever this node is downed, or is left in
/// a cluster that can do no work, it starts a new one and joins again.
/// </summary>
internal sealed class ClusterNode(NodeSettings settings, EventStore store, INodeRole role, ILogger logger)
{
    private static readonly TimeSpan Beat = TimeSpan.FromMilliseconds(500);

    private readonly CoordinatorRegistry _registry = new(store);
    private readonly string _self = settings.Advertised.ToString();
    private List<Announcement> _announced = [];
    private Dictionary<string, int> _beats = [];
    private string? _storeProblem;

    private bool IsCoordinator => settings.Role == Roles.Coordinator;

    /// <exception cref="ModelException">The address is taken, or the cluster is of an incompatible version.</exception>
    public async Task RunAsync(CancellationToken stop)
    {
        using var ended = new CancellationTokenSource();
        Cluster? current = null;
        await ExchangeAsync(null, isFirst: true);
        var announcing = Task.Run(
            async () =>
            {
                while (await PauseAsync(Beat * 2, ended.Token))
                    await ExchangeAsync(current);
            },
            CancellationToken.None
        );
        try
        {
            while (!stop.IsCancellationRequested)
            {
                var system = Bind();
                try
                {
                    await LiveAsync(current = Cluster.Get(system), stop);
                }
                finally
                {
                    current = null;
                    await system.Terminate();
                }
            }
        }
        finally
        {
            await ended.CancelAsync();
            await Task.WhenAny(
                announcing.ContinueWith(_ => _registry.WithdrawAsync(_self), TaskScheduler.Default).Unwrap(),
                Task.Delay(Beat * 4, CancellationToken.None)
            );
        }
    }

    private static async Task<bool> PauseAsync(TimeSpan time, CancellationToken stop)
    {
        await Task.Delay(time, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return !stop.IsCancellationRequested;
    }

    private static bool IsOut(Cluster cluster) =>
        cluster.IsTerminated || cluster.SelfMember.Status is MemberStatus.Down or MemberStatus.Removed;

    private static int Workers(Cluster? cluster) =>
        cluster?.State.Members.Count(m => m.HasRole(Roles.Worker) && m.Status == MemberStatus.Up) ?? 0;

    private ActorSystem Bind()
    {
        try
        {
            return ClusterSetup.Create(settings, logger);
        }
        catch (Exception e) when (e.GetBaseException() is SocketException cause)
        {
            throw new ModelException($"cannot listen on {settings.Listen}: {cause.Message}");
        }
    }

    private async Task LiveAsync(Cluster cluster, CancellationToken stop)
    {
        if (!await JoinAsync(cluster, stop))
            return;
        logger.Note($"{settings.Role} {_self} is a member of the cluster");
        role.Start(cluster.System);
        string? reason = null;
        for (var beats = 1; reason is null && await PauseAsync(Beat, stop); beats++)
        {
            if (
                beats == 20
                && _storeProblem is null
                && !_announced.Exists(a => cluster.State.Members.Any(m => m.Endpoint() == a.Address))
            )
                logger.Warn(
                    $"no coordinator of this cluster is announced in {store.Database.Name}; all nodes need the same --store, and clocks that agree"
                );
            if (IsOut(cluster) || (!IsCoordinator && !cluster.State.Members.Any(m => m.HasRole(Roles.Coordinator))))
            {
                logger.Warn(
                    $"{(IsOut(cluster) ? "this node was downed" : "the cluster has no coordinator left")}; joining again"
                );
                return;
            }
            foreach (
                var member in cluster.State.Members.Where(m =>
                    IsCoordinator && m.Protocol() != settings.Protocol && m.Status != MemberStatus.Down
                )
            )
            {
                logger.Warn(
                    $"refused the node {member.Endpoint()}: it speaks protocol {member.Protocol()}, and this cluster {settings.Protocol}"
                );
                cluster.Down(member.Address);
            }
            reason =
                IsCoordinator && await BetterClusterAsync(cluster) is { } other
                    ? $"to join the cluster of {other}"
                    : null;
        }
        logger.Note($"leaving {reason ?? "the cluster"}");
        await role.DrainAsync();
        await Task.WhenAny(
            cluster.LeaveAsync(CancellationToken.None),
            Task.Delay(TimeSpan.FromSeconds(8), CancellationToken.None)
        );
    }

    private async Task<bool> JoinAsync(Cluster cluster, CancellationToken stop)
    {
        List<string> tried = [];
        for (var polls = 1; cluster.SelfMember.Status != MemberStatus.Up; polls++)
        {
            var others = Others();
            if (
                others.Find(a => a.Protocol != settings.Protocol && _beats.GetValueOrDefault(a.Address) > 0) is
                { } foreign
            )
                throw Incompatible(foreign.Address, foreign.Protocol);
            if (
                cluster.State.Members.FirstOrDefault(m =>
                    m.HasRole(Roles.Coordinator) && m.Protocol() != settings.Protocol
                ) is
                { } member
            )
                throw Incompatible(member.Endpoint(), member.Protocol());

            // A coordinator names itself first, and so forms a cluster if none of the others answers.
            var known = settings
                .Seeds.Select(s => s.ToString())
                .Concat(others.Where(a => a.Protocol == settings.Protocol).Select(a => a.Address))
                .Where(a => a != _self);
            List<string> seeds = [.. IsCoordinator ? [_self] : Array.Empty<string>(), .. known.Distinct()];
            if (!seeds.SequenceEqual(tried) && cluster.State.Members.Count == 0)
                cluster.JoinSeedNodes((tried = seeds).Select(s => settings.AddressOf(HostPort.Parse(s)!)));
            if (polls % 200 == 0)
            {
                logger.Warn(
                    $"no answer yet from {(tried.Count == 0 ? "any coordinator" : string.Join(", ", tried))}; is it up, with the same TLS settings and authority?"
                );
                if (cluster.State.Members.Count > 0)
                    return false;
            }
            if (cluster.IsTerminated || !await PauseAsync(Beat / 10, stop))
                return false;
        }
        return true;
    }

    private ModelException Incompatible(string node, int protocol) =>
        new(
            $"the coordinator {node} speaks protocol {protocol} and this gvc speaks {settings.Protocol}: the versions are incompatible, so run the same one on every node"
        );

    private List<Announcement> Others() => _announced.FindAll(a => a.Address != _self);

    // Coordinators that start at once, or on two sides of a partition, each form a cluster. The smaller gives way.
    private async Task<string?> BetterClusterAsync(Cluster cluster)
    {
        var (workers, leader) = (Workers(cluster), cluster.State.Leader?.ToString());
        var better = Others()
            .Find(a =>
                a.Protocol == settings.Protocol
                && a.Leader.Length > 0
                && _beats.GetValueOrDefault(a.Address) >= 3
                && cluster.State.Members.All(m => m.Endpoint() != a.Address)
                && (a.Workers > workers || (a.Workers == workers && string.CompareOrdinal(a.Leader, leader) < 0))
            );
        if (better is null)
            return null;
        try
        {
            using var client = new TcpClient();
            using var patience = new CancellationTokenSource(Beat * 2);
            var endpoint = HostPort.Parse(better.Address)!;
            await client.ConnectAsync(endpoint.Host.Trim('[', ']'), endpoint.Port, patience.Token);
            _beats = [];
            return better.Address;
        }
        catch (Exception e) when (e is SocketException or OperationCanceledException)
        {
            return null;
        }
    }

    // Counts how often each other coordinator has announced itself while outside this node's cluster.
    private async Task ExchangeAsync(Cluster? cluster, bool isFirst = false)
    {
        try
        {
            if (IsCoordinator && cluster is not null)
                await _registry.AnnounceAsync(
                    new Announcement(
                        _self,
                        settings.Protocol,
                        Workers(cluster),
                        cluster.State.Leader?.ToString() ?? "",
                        CoordinatorRegistry.Now
                    )
                );
            var (before, beats, now) = (_announced, _beats, await _registry.ListAsync());
            _beats = now.Where(a => cluster?.State.Members.Any(m => m.Endpoint() == a.Address) != true)
                .ToDictionary(
                    a => a.Address,
                    a =>
                        beats.GetValueOrDefault(a.Address)
                        + (before.Exists(b => b.Address == a.Address && b.Seen != a.Seen) ? 1 : 0)
                );
            _announced = now;
            if (_storeProblem is not null)
                logger.Note("the store is back");
            _storeProblem = null;
        }
        catch (StoreException e) when (!isFirst || e.InnerException is not null)
        {
            if (_storeProblem is null)
                logger.Warn(e.Message);
            _storeProblem = e.Message;
        }
    }
}
