using GlobalVars.Calculus;
using Npgsql;

namespace GlobalVars.Store.Databases;

/// <summary>A <c>postgres://</c> URL as the settings of a connection, and as a name without its secrets.</summary>
internal sealed class PostgresUrl
{
    private const int DefaultPort = 5432;

    // The names that libpq's users know, where Npgsql has another.
    private static readonly Dictionary<string, string> NpgsqlNames = new()
    {
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["user"] = "Username",
        ["connect_timeout"] = "Timeout",
    };

    /// <exception cref="ModelException">It is no such URL.</exception>
    public PostgresUrl(string url)
    {
        var isUrl = Uri.TryCreate(url, UriKind.Absolute, out var uri);
        if (!isUrl || uri is not { Scheme: "postgres" or "postgresql", Host.Length: > 0 })
        {
            throw new ModelException(
                "--store takes a file's path or postgres://USER:PASSWORD@HOST:PORT/DATABASE, "
                    + "with any of @ / # ? in the password percent-encoded"
            );
        }

        var credentials = uri.UserInfo.Split(':', 2);
        var user = credentials[0];
        Settings = new NpgsqlConnectionStringBuilder
        {
            Host = uri.IdnHost,
            Port = uri.Port < 0 ? DefaultPort : uri.Port,
            Database = uri.AbsolutePath.Length > 1 ? Uri.UnescapeDataString(uri.AbsolutePath[1..]) : null,
            Username = user.Length > 0 ? Uri.UnescapeDataString(user) : null,
            Password = credentials is [_, var password] ? Uri.UnescapeDataString(password) : null,
            Timeout = 5,
            CommandTimeout = 120,
            MaxPoolSize = 8,
            ConnectionIdleLifetime = 30,
            GssEncryptionMode = GssEncryptionMode.Disable,
            // A frozen process must not keep a row locked against its successor.
            Options = "-c idle_in_transaction_session_timeout=20000",
        };

        var parameters = uri.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries);
        foreach (var parameter in parameters)
            Apply(parameter);

        var shown = Array.FindAll(parameters, parameter => !IsSecret(parameter));
        var query = shown.Length > 0 ? "?" + string.Join('&', shown) : "";
        var login = user.Length > 0 ? user + "@" : "";
        Name = $"postgres://{login}{uri.Authority}{uri.AbsolutePath}{query}";
    }

    public NpgsqlConnectionStringBuilder Settings { get; }

    public string Name { get; }

    private static bool IsSecret(string parameter)
    {
        var key = parameter.Split('=')[0].ToUpperInvariant();
        return key is "PWD" or "PSW" || key.Contains("PASS", StringComparison.Ordinal);
    }

    private void Apply(string parameter)
    {
        var parts = parameter.Split('=', 2);
        var key = parts[0];
        var value = Uri.UnescapeDataString(parts[^1]);
        if (key == "sslmode")
            value = value.Replace("-", "", StringComparison.Ordinal);

        try
        {
            Settings[NpgsqlNames.GetValueOrDefault(key, key)] = value;
        }
        catch (Exception e) when (e is ArgumentException or KeyNotFoundException)
        {
            throw new ModelException("--store: the URL has a parameter that is unknown or has a wrong value");
        }
    }
}
