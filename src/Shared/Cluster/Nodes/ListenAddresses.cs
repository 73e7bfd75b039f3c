using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace GlobalVars.Clustering.Nodes;

/// <summary>
/// Of a name with several addresses, Akka binds and connects to the last. .NET adds those of all interfaces to a
/// machine's own name, so that may be a bridge's, which no other machine reaches.
/// </summary>
internal static class ListenAddresses
{
    /// <summary>The one address to use in place of a name that has several. Anything else stays as it is.</summary>
    public static HostPort Pin(HostPort listen)
    {
        if (listen.IsLoopback || IPAddress.TryParse(listen.Host, out _))
            return listen;

        var addresses = Resolve(listen.Host);
        if (addresses.Length < 2)
            return listen;

        var interfaces = IPGlobalProperties.GetIPGlobalProperties().GetUnicastAddresses().Select(own => own.Address);
        return Choose(addresses, [.. interfaces]) is { } chosen ? listen with { Host = chosen.ToString() } : listen;
    }

    /// <summary>
    /// A node answers under one address only. So a seed's name gives way to the address that was pinned for it.
    /// </summary>
    /// <param name="known">What the coordinators call themselves.</param>
    public static HostPort AsKnown(HostPort seed, List<string> known)
    {
        if (known.Count == 0 || known.Contains(seed.ToString()) || IPAddress.TryParse(seed.Host, out _))
            return seed;

        var pinned = Resolve(seed.Host).Select(address => seed with { Host = address.ToString() });
        return pinned.FirstOrDefault(candidate => known.Contains(candidate.ToString())) ?? seed;
    }

    /// <summary>Null if none is of this machine.</summary>
    /// <param name="resolved">
    /// The resolver's own answers come first. Debian gives a machine's name a loopback address.
    /// </param>
    public static IPAddress? Choose(IEnumerable<IPAddress> resolved, IPAddress[] interfaces) =>
        resolved
            .Where(address => IPAddress.IsLoopback(address) || interfaces.Contains(address))
            .OrderBy(IPAddress.IsLoopback)
            .FirstOrDefault();

    // A name without an address is reported when it is bound.
    private static IPAddress[] Resolve(string name)
    {
        try
        {
            return Dns.GetHostAddresses(name, AddressFamily.InterNetwork);
        }
        catch (SocketException)
        {
            return [];
        }
    }
}
