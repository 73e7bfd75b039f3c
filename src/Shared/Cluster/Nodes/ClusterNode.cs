using System.Net.Sockets;
using Akka.Actor;
using Akka.Cluster;
using GlobalVars.Calculus;
using GlobalVars.Clustering.Actors;
using GlobalVars.Store.Journals;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Clustering.Nodes;

/// <summary>
/// Keeps a process in a cluster. An actor system can join only once, so whenever this node is downed, or is left in
/// a cluster that can do no work, it starts a new one and joins again. Each actor system is one life of the node.
/// </summary>
internal sealed class ClusterNode(NodeSettings settings, EventStore store, INodeRole role, ILogger logger)
{
    // Each comes to ten seconds.
    private const int PollsPerJoinWarning = 200;
    private const int ChecksBeforeStoreWarning = 20;

    private static readonly TimeSpan JoinPoll = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan CheckEvery = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan AnnounceEvery = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan WithdrawTime = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LeaveTime = TimeSpan.FromSeconds(8);

    private readonly Discovery _discovery = new(settings, store, logger);
    private readonly string _self = settings.Advertised.ToString();
    private volatile Cluster? _current;

    /// <exception cref="ModelException">The address is taken, or the cluster is of an incompatible version.</exception>
    public async Task RunAsync(CancellationToken stop)
    {
        await _discovery.StartAsync();
        using var ended = new CancellationTokenSource();
        var announcing = Task.Run(() => AnnounceUntilAsync(ended.Token), CancellationToken.None);
        try
        {
            while (!stop.IsCancellationRequested)
                await LiveAsync(stop);
        }
        finally
        {
            await ended.CancelAsync();
            await Task.WhenAny(announcing, Task.Delay(WithdrawTime, CancellationToken.None));
        }
    }

    // The base exception of an aggregate is only the first that is no aggregate, and Akka's lies above the socket's.
    private static SocketException? SocketFailureIn(Exception? failure) =>
        failure is null or SocketException ? (SocketException?)failure : SocketFailureIn(failure.InnerException);

    // False if it was stopped.
    private static async Task<bool> PauseAsync(TimeSpan time, CancellationToken stop)
    {
        await Task.Delay(time, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return !stop.IsCancellationRequested;
    }

    private async Task AnnounceUntilAsync(CancellationToken ended)
    {
        try
        {
            while (await PauseAsync(AnnounceEvery, ended))
                await _discovery.RefreshAsync(_current);
        }
        finally
        {
            await _discovery.WithdrawAsync();
        }
    }

    private async Task LiveAsync(CancellationToken stop)
    {
        var system = Bind();
        try
        {
            var cluster = Cluster.Get(system);
            _current = cluster;
            if (await JoinAsync(cluster, stop))
                await ServeAsync(cluster, stop);
        }
        finally
        {
            _current = null;
            await system.Terminate();
        }
    }

    private ActorSystem Bind()
    {
        try
        {
            return ClusterSetup.Create(settings, logger);
        }
        catch (Exception e) when (SocketFailureIn(e) is { } cause)
        {
            throw new ModelException($"cannot listen on {settings.Listen}: {cause.Message}");
        }
    }

    // False if this life is over before the node is up.
    private async Task<bool> JoinAsync(Cluster cluster, CancellationToken stop)
    {
        List<string> tried = [];
        for (var polls = 1; cluster.SelfMember.Status != MemberStatus.Up; polls++)
        {
            CheckProtocols(cluster);

            var seeds = Seeds();
            var hasContact = cluster.State.Members.Count > 0;
            if (!hasContact && !seeds.SequenceEqual(tried))
            {
                cluster.JoinSeedNodes(seeds.Select(seed => settings.AddressOf(HostPort.Parse(seed)!)));
                tried = seeds;
            }

            if (polls % PollsPerJoinWarning == 0)
            {
                var asked = tried.Count == 0 ? "any coordinator" : string.Join(", ", tried);
                logger.Warn($"no answer yet from {asked}; is it up, with the same TLS settings and authority?");

                // A cluster that has heard of this node and does not take it up never will.
                if (hasContact)
                    return false;
            }

            if (cluster.IsTerminated || !await PauseAsync(JoinPoll, stop))
                return false;
        }

        return true;
    }

    // A coordinator names itself first, and so forms a cluster if none of the others answers.
    private List<string> Seeds()
    {
        var given = settings.Seeds.Select(_discovery.AddressOf);
        var others = given.Union(_discovery.Compatible).Where(address => address != _self);
        return settings.IsCoordinator ? [_self, .. others] : [.. others];
    }

    private void CheckProtocols(Cluster cluster)
    {
        if (_discovery.Incompatible is { } announced)
            throw Incompatible(announced.Address, announced.Protocol);

        var coordinators = cluster.State.Members.Where(member => member.HasRole(Roles.Coordinator));
        if (coordinators.FirstOrDefault(SpeaksAnotherProtocol) is { } foreign)
            throw Incompatible(foreign.Endpoint(), foreign.Protocol());
    }

    private bool SpeaksAnotherProtocol(Member member) => member.Protocol() != settings.Protocol;

    private ModelException Incompatible(string node, int protocol) =>
        new(
            $"the coordinator {node} speaks protocol {protocol} and this gvc speaks {settings.Protocol}: "
                + "the versions are incompatible, so run the same one on every node"
        );

    private async Task ServeAsync(Cluster cluster, CancellationToken stop)
    {
        logger.Note($"{settings.Role} {_self} is a member of the cluster");
        role.Start(cluster.System);

        string? better = null;
        for (var checks = 1; better is null && await PauseAsync(CheckEvery, stop); checks++)
        {
            if (checks == ChecksBeforeStoreWarning && _discovery.IsStrangerTo(cluster))
            {
                logger.Warn(
                    $"no coordinator of this cluster is announced in {store.Database.Name}; "
                        + "all nodes need the same --store, and clocks that agree"
                );
            }

            if (ReasonToRejoin(cluster) is { } reason)
            {
                logger.Warn($"{reason}; joining again");
                return;
            }

            if (settings.IsCoordinator)
            {
                DownOtherProtocols(cluster);
                better = await _discovery.FindBetterClusterAsync(cluster);
            }
        }

        logger.Note(better is null ? "leaving the cluster" : $"leaving to join the cluster of {better}");
        await role.DrainAsync();
        await Task.WhenAny(cluster.LeaveAsync(CancellationToken.None), Task.Delay(LeaveTime, CancellationToken.None));
    }

    private string? ReasonToRejoin(Cluster cluster)
    {
        if (cluster.IsTerminated || cluster.SelfMember.Status is MemberStatus.Down or MemberStatus.Removed)
            return "this node was downed";

        var hasCoordinator =
            settings.IsCoordinator || cluster.State.Members.Any(member => member.HasRole(Roles.Coordinator));
        return hasCoordinator ? null : "the cluster has no coordinator left";
    }

    private void DownOtherProtocols(Cluster cluster)
    {
        foreach (var member in cluster.State.Members)
        {
            if (!SpeaksAnotherProtocol(member) || member.Status == MemberStatus.Down)
                continue;

            logger.Warn(
                $"refused the node {member.Endpoint()}: "
                    + $"it speaks protocol {member.Protocol()}, and this cluster {settings.Protocol}"
            );
            cluster.Down(member.Address);
        }
    }
}
