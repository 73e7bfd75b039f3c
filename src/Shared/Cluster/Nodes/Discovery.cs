using System.Net.Sockets;
using Akka.Cluster;
using GlobalVars.Clustering.Actors;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Journals;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Clustering.Nodes;

/// <summary>
/// A node's view of the coordinators that announce themselves in the store. An announcement outlives its coordinator
/// for a while, so one counts as alive only when it has been seen to announce itself again.
/// </summary>
internal sealed class Discovery(NodeSettings settings, EventStore store, ILogger logger)
{
    // A coordinator that has just started may be about to join this node's cluster by itself.
    private const int RenewalsOfARival = 3;
    private static readonly TimeSpan ConnectTime = TimeSpan.FromSeconds(1);

    private readonly CoordinatorRegistry _registry = new(store);
    private readonly string _self = settings.Advertised.ToString();
    private List<Announcement> _announced = [];

    // Also those whose announcements seem old, as they do if the clocks differ.
    private List<string> _knownAddresses = [];

    // By address: how often a coordinator has announced itself again while outside this node's cluster.
    private Dictionary<string, int> _renewals = [];
    private bool _storeIsAway;

    private List<Announcement> Others => _announced.FindAll(other => other.Address != _self);

    /// <summary>The addresses of the other coordinators that this node could work with.</summary>
    public IEnumerable<string> Compatible =>
        Others.Where(other => other.Protocol == settings.Protocol).Select(other => other.Address);

    /// <summary>A live coordinator of another protocol, if there is one.</summary>
    public Announcement? Incompatible =>
        Others.Find(other => other.Protocol != settings.Protocol && RenewalsOf(other) > 0);

    /// <summary>Reads the announcements for the first time. A store that is merely away is waited for.</summary>
    /// <exception cref="StoreException">The store is one that this version must not use.</exception>
    public async Task StartAsync()
    {
        try
        {
            await ExchangeAsync(cluster: null);
        }
        catch (StoreException e) when (e.InnerException is not null)
        {
            NoteStoreAway(e);
        }
    }

    /// <summary>Announces this node, if it is a coordinator, and reads the announcements of the others.</summary>
    /// <param name="cluster">Null between two lives of the node.</param>
    public async Task RefreshAsync(Cluster? cluster)
    {
        try
        {
            await ExchangeAsync(cluster);
        }
        catch (StoreException e)
        {
            NoteStoreAway(e);
        }
    }

    /// <summary>The address that a seed goes by in its cluster.</summary>
    public string AddressOf(HostPort seed) => ListenAddresses.AsKnown(seed, _knownAddresses).ToString();

    public Task WithdrawAsync() => _registry.WithdrawAsync(_self);

    /// <summary>Whether the store answers, and knows no coordinator of this cluster.</summary>
    public bool IsStrangerTo(Cluster cluster) => !_storeIsAway && !_announced.Exists(other => IsIn(cluster, other));

    /// <summary>
    /// Coordinators that start at once, or on two sides of a partition, each form a cluster, and the smaller gives way.
    /// This is the address of a coordinator in a cluster that this one should give way to, if one can be reached.
    /// </summary>
    public async Task<string?> FindBetterClusterAsync(Cluster cluster)
    {
        var better = Others.Find(other => IsRival(other, cluster) && Outranks(other, cluster));
        if (better is null || !await AnswersAsync(HostPort.Parse(better.Address)!))
            return null;

        _renewals = [];
        return better.Address;
    }

    private static bool IsIn(Cluster? cluster, Announcement other) =>
        cluster is not null && cluster.State.Members.Any(member => member.Endpoint() == other.Address);

    private static int WorkersOf(Cluster cluster) => cluster.State.Members.Count(member => member.IsWorkerThatIsUp());

    private static string LeaderOf(Cluster cluster) => cluster.State.Leader?.ToString() ?? "";

    // The one with more workers, or else the one whose leader comes first.
    private static bool Outranks(Announcement other, Cluster cluster)
    {
        var workers = WorkersOf(cluster);
        return other.Workers != workers
            ? other.Workers > workers
            : string.CompareOrdinal(other.Leader, LeaderOf(cluster)) < 0;
    }

    private static async Task<bool> AnswersAsync(HostPort endpoint)
    {
        using var client = new TcpClient();
        using var patience = new CancellationTokenSource(ConnectTime);
        try
        {
            await client.ConnectAsync(endpoint.BareHost, endpoint.Port, patience.Token);
            return true;
        }
        catch (Exception e) when (e is SocketException or OperationCanceledException)
        {
            return false;
        }
    }

    private int RenewalsOf(Announcement other) => _renewals.GetValueOrDefault(other.Address);

    private bool IsRival(Announcement other, Cluster cluster) =>
        other.Protocol == settings.Protocol
        && other.Leader.Length > 0
        && RenewalsOf(other) >= RenewalsOfARival
        && !IsIn(cluster, other);

    private bool IsRenewal(Announcement now) =>
        _announced.Exists(before => before.Address == now.Address && before.Seen != now.Seen);

    private async Task ExchangeAsync(Cluster? cluster)
    {
        if (settings.IsCoordinator && cluster is not null)
        {
            await _registry.AnnounceAsync(
                new Announcement(
                    _self,
                    settings.Protocol,
                    WorkersOf(cluster),
                    LeaderOf(cluster),
                    CoordinatorRegistry.Now
                )
            );
        }

        var known = await _registry.ListAsync();
        _knownAddresses = known.ConvertAll(other => other.Address);

        var announced = known.FindAll(CoordinatorRegistry.IsFresh);
        var outsiders = announced.Where(other => !IsIn(cluster, other));
        _renewals = outsiders.ToDictionary(
            other => other.Address,
            other => RenewalsOf(other) + (IsRenewal(other) ? 1 : 0)
        );
        _announced = announced;

        if (_storeIsAway)
            logger.Note("the store is back");
        _storeIsAway = false;
    }

    private void NoteStoreAway(StoreException problem)
    {
        if (!_storeIsAway)
            logger.Warn(problem.Message);
        _storeIsAway = true;
    }
}
