using System.Net;

namespace GlobalVars.Clustering.Nodes;

/// <param name="Host">An IPv6 address stands in brackets.</param>
internal sealed record HostPort(string Host, int Port)
{
    public bool IsLoopback =>
        Host == "localhost" || (IPAddress.TryParse(Host, out var address) && IPAddress.IsLoopback(address));

    public bool IsWildcard => Host is "0.0.0.0" or "[::]";

    /// <summary>The host as sockets take it.</summary>
    public string BareHost => Host.Trim('[', ']');

    public static HostPort? Parse(string text)
    {
        var colon = text.LastIndexOf(':');
        if (colon <= 0 || !ushort.TryParse(text.AsSpan(colon + 1), out var port))
            return null;

        var host = text[..colon];
        return Uri.CheckHostName(host) == UriHostNameType.Unknown ? null : new HostPort(host, port);
    }

    public override string ToString() => $"{Host}:{Port}";
}
