using System.Text.RegularExpressions;
using GlobalVars.Calculus;

namespace GlobalVars.Store.Databases;

/// <summary>
/// A <c>postgres://</c> URL as libpq's key words, and as a name without its secrets. Every part may be left out:
/// <code>
/// postgres://USER:PASSWORD@HOST:PORT,HOST:PORT/DATABASE?KEY=VALUE&amp;KEY=VALUE
/// </code>
/// </summary>
internal sealed partial class PostgresUrl
{
    /// <exception cref="ModelException">It is no such URL.</exception>
    public PostgresUrl(string url)
    {
        var parts = Parts().Match(url);
        if (!parts.Success)
            throw Malformed();

        var user = parts.Groups["user"].Value;
        var hosts = parts.Groups["hosts"].Value;
        var path = parts.Groups["path"].Value;
        Put("user", user);
        Put("password", parts.Groups["password"].Value);
        PutHosts(hosts);
        Put("dbname", path.TrimStart('/'));

        var parameters = parts.Groups["query"].Value.Split('&', StringSplitOptions.RemoveEmptyEntries);
        foreach (var parameter in parameters)
        {
            if (parameter.Split('=', 2) is not [var key, var value])
                throw Malformed();

            Put(Uri.UnescapeDataString(key), value);
        }

        var shown = Array.FindAll(parameters, parameter => !IsSecret(parameter));
        var query = shown.Length > 0 ? "?" + string.Join('&', shown) : "";
        var login = user.Length > 0 ? user + "@" : "";
        Name = $"postgres://{login}{hosts}{path}{query}";
    }

    /// <summary>With several hosts, <c>host</c> and <c>port</c> are lists. No value is empty.</summary>
    public Dictionary<string, string> Parameters { get; } = [];

    public string Name { get; }

    // A slash in a password would put the rest of it in the path, and so an @ there is refused.
    [GeneratedRegex(
        """
            \A (?i:postgres(ql)?)://
            ( (?<user>[^:/?]*) (:(?<password>[^/?]*))? @ )?
            (?<hosts>[^/?@]*)
            (?<path>/[^?@]*)?
            (\?(?<query>.*))? \z
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Parts();

    [GeneratedRegex(@"\A(\[(?<host>[^\]]+)\]|(?<host>[^:\[\]]*))(:(?<port>[0-9]*))?\z", RegexOptions.ExplicitCapture)]
    private static partial Regex HostAndPort();

    private static ModelException Malformed() =>
        new(
            "--store takes a file's path or postgres://USER:PASSWORD@HOST:PORT/DATABASE, "
                + "with any of @ / # ? in the password percent-encoded"
        );

    private static bool IsSecret(string parameter)
    {
        var key = Uri.UnescapeDataString(parameter.Split('=')[0]).ToUpperInvariant();
        return key is "PWD" or "PSW" || (key.Contains("PASS", StringComparison.Ordinal) && key != "PASSFILE");
    }

    private void Put(string key, string escaped)
    {
        if (escaped.Length > 0)
            Parameters[key] = Uri.UnescapeDataString(escaped);
    }

    private void PutHosts(string list)
    {
        var hosts = Array.ConvertAll(list.Split(','), host => HostAndPort().Match(host));
        if (!Array.TrueForAll(hosts, host => host.Success))
            throw Malformed();

        Put("host", string.Join(',', hosts.Select(host => host.Groups["host"].Value)));
        Put("port", string.Join(',', hosts.Select(host => host.Groups["port"].Value)));
    }
}
