using Akka.Actor;
using GlobalVars.Clustering.Actors;

namespace GlobalVars.Clustering.Nodes;

/// <param name="Advertised">Where the other nodes reach this one.</param>
internal sealed record NodeSettings(
    string Role,
    HostPort Listen,
    HostPort Advertised,
    IReadOnlyList<HostPort> Seeds,
    TlsIdentity? Tls
)
{
    /// <summary>
    /// Nodes work together only if they have the same. It rises with any change to messages or kernels' records.
    /// </summary>
    public const int CurrentProtocol = 16;

    public const int UsualSecondsToLoss = 10;

    /// <summary>About how long another node may be silent before it is given up.</summary>
    public int SecondsToLoss { get; init; } = UsualSecondsToLoss;

    public int Protocol { get; init; } = CurrentProtocol;

    /// <summary>What a worker may hold for its jobs.</summary>
    public long? MaxMemory { get; init; }

    /// <summary>The place that a worker is given for the bulk of checkpoints.</summary>
    public string? Checkpoints { get; init; }

    public bool IsCoordinator => Role == Roles.Coordinator;

    // With another scheme than the transport's, a seed would be ignored.
    public Address AddressOf(HostPort node) =>
        new(Tls is null ? "akka.tcp" : "akka.ssl.tcp", AkkaSetup.SystemName, node.Host, node.Port);
}
