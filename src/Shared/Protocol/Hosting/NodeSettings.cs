using System.Net;
using System.Security.Cryptography.X509Certificates;
using Akka.Actor;
using Akka.Cluster;

namespace GlobalVars.Protocol.Hosting;

internal sealed record HostPort(string Host, int Port)
{
    public bool IsLoopback =>
        Host == "localhost" || (IPAddress.TryParse(Host, out var address) && IPAddress.IsLoopback(address));

    public bool IsWildcard => Host is "0.0.0.0" or "[::]";

    public static HostPort? Parse(string text) =>
        text.LastIndexOf(':') is > 0 and var colon
        && ushort.TryParse(text.AsSpan(colon + 1), out var port)
        && Uri.CheckHostName(text[..colon]) != UriHostNameType.Unknown
            ? new HostPort(text[..colon], port)
            : null;

    public override string ToString() => $"{Host}:{Port}";
}

/// <summary>A node's own certificate, and the authority that signs those of its cluster.</summary>
internal sealed record TlsIdentity(X509Certificate2 Certificate, X509Certificate2Collection Authority)
{
    /// <summary>Trusts the given authority alone, and none of the system's.</summary>
    public static bool IsIssuedBy(X509Certificate2Collection authority, X509Certificate2? peer)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(authority);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return peer is not null && chain.Build(peer);
    }
}

/// <param name="Advertised">Where the other nodes reach this one.</param>
internal sealed record NodeSettings(
    string Role,
    HostPort Listen,
    HostPort Advertised,
    IReadOnlyList<HostPort> Seeds,
    TlsIdentity? Tls
)
{
    /// <summary>Nodes work together only if they have the same. It rises with any change to messages or kernels' records.</summary>
    public const int CurrentProtocol = 1;

    public int Protocol { get; init; } = CurrentProtocol;

    // With another scheme than the transport's, a seed would be ignored.
    public Address AddressOf(HostPort node) =>
        new(Tls is null ? "akka.tcp" : "akka.ssl.tcp", AkkaSetup.SystemName, node.Host, node.Port);
}

/// <summary>What a member's roles say about it.</summary>
internal static class Roles
{
    public const string Coordinator = "coordinator";
    public const string Worker = "worker";

    public static string[] Of(NodeSettings node) =>
        [node.Role, $"protocol-{node.Protocol}", $"cores-{Environment.ProcessorCount}"];

    public static int Protocol(this Member member) => Number(member, "protocol-");

    public static int Cores(this Member member) => Number(member, "cores-");

    public static string Endpoint(this Member member) => $"{member.Address.Host}:{member.Address.Port}";

    /// <summary>Differs between two lives of a node at one address.</summary>
    public static string WorkerId(this Member member) => $"{member.Endpoint()}#{member.UniqueAddress.Uid:x}";

    public static string EndpointOf(string workerId) => workerId.Split('#')[0];

    private static int Number(Member member, string prefix) =>
        member
            .Roles.Select(role =>
                role.StartsWith(prefix, StringComparison.Ordinal) && int.TryParse(role.AsSpan(prefix.Length), out var n)
                    ? n
                    : 0
            )
            .DefaultIfEmpty()
            .Max();
}
