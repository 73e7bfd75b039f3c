using GlobalVars.Calculus;
using Npgsql;

namespace GlobalVars.Store.Databases;

/// <summary>Gives Npgsql the settings that libpq would take from a URL and from the environment.</summary>
internal static class PostgresSettings
{
    private const int DefaultPort = 5432;
    private const string DebianSockets = "/var/run/postgresql";

    // Npgsql reads those for the user, the password, the client's certificate and the options itself. Some of these it
    // cannot honour, and they are listed in order to be refused.
    private static readonly Dictionary<string, string> Variables = new()
    {
        ["host"] = "PGHOST",
        ["hostaddr"] = "PGHOSTADDR",
        ["port"] = "PGPORT",
        ["dbname"] = "PGDATABASE",
        ["sslmode"] = "PGSSLMODE",
        ["sslnegotiation"] = "PGSSLNEGOTIATION",
        ["sslcertmode"] = "PGSSLCERTMODE",
        ["sslcrl"] = "PGSSLCRL",
        ["sslcrldir"] = "PGSSLCRLDIR",
        ["ssl_min_protocol_version"] = "PGSSLMINPROTOCOLVERSION",
        ["ssl_max_protocol_version"] = "PGSSLMAXPROTOCOLVERSION",
        ["gssencmode"] = "PGGSSENCMODE",
        ["krbsrvname"] = "PGKRBSRVNAME",
        ["require_auth"] = "PGREQUIREAUTH",
        ["requirepeer"] = "PGREQUIREPEER",
        ["load_balance_hosts"] = "PGLOADBALANCEHOSTS",
        ["sslrootcert"] = "PGSSLROOTCERT",
        ["channel_binding"] = "PGCHANNELBINDING",
        ["connect_timeout"] = "PGCONNECT_TIMEOUT",
        ["application_name"] = "PGAPPNAME",
        ["target_session_attrs"] = "PGTARGETSESSIONATTRS",
    };

    // Where only the name differs. Any other is tried under its own, so Npgsql's own key words work too.
    private static readonly Dictionary<string, string> NpgsqlNames = new()
    {
        ["user"] = "Username",
        ["dbname"] = "Database",
        ["connect_timeout"] = "Timeout",
        ["application_name"] = "Application Name",
        ["channel_binding"] = "Channel Binding",
        ["target_session_attrs"] = "Target Session Attributes",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["sslpassword"] = "SSL Password",
        ["sslnegotiation"] = "SSL Negotiation",
        ["gssencmode"] = "GSS Encryption Mode",
        ["krbsrvname"] = "Kerberos Service Name",
        ["keepalives_idle"] = "TCP Keepalive Time",
        ["keepalives_interval"] = "TCP Keepalive Interval",
    };

    /// <exception cref="ModelException">It names a parameter that is unknown, or has a wrong value.</exception>
    public static NpgsqlConnectionStringBuilder From(PostgresUrl url, Func<string, string?> environment)
    {
        var (parameters, sources) = Gather(url, environment);
        var settings = new NpgsqlConnectionStringBuilder
        {
            ApplicationName = parameters.GetValueOrDefault("fallback_application_name", "gvc"),
            Timeout = 5,
            CommandTimeout = 120,
            MaxPoolSize = Database.MostWrites + Database.MostReads + Database.MostQueries,
            ConnectionIdleLifetime = 30,
            GssEncryptionMode = GssEncryptionMode.Disable,

            // What is set when a connection is made must last.
            NoResetOnClose = true,
        };
        foreach (var (key, value) in parameters)
            Apply(settings, key, value, sources[key]);

        var hosts = SetHosts(settings, parameters);
        PostgresTls.Apply(settings, parameters, hosts, environment);
        if (parameters.ContainsKey("hostaddr") && settings.SslMode == SslMode.VerifyFull)
            throw new ModelException($"--store: {sources["hostaddr"]} is not supported with sslmode=verify-full");

        return settings;
    }

    // The URL comes first, then its service, and then the variables. Each parameter has the words for where it is from.
    private static (Dictionary<string, string> Parameters, Dictionary<string, string> Sources) Gather(
        PostgresUrl url,
        Func<string, string?> environment
    )
    {
        var parameters = new Dictionary<string, string>();
        var sources = new Dictionary<string, string>();
        void Offer(string key, string? value, string source)
        {
            if (value is { Length: > 0 } && parameters.TryAdd(key, value))
                sources[key] = source;
        }

        foreach (var (key, value) in url.Parameters)
            Offer(key, value, $"the URL's parameter '{key}'");

        Offer("service", environment("PGSERVICE"), "PGSERVICE");
        if (parameters.Remove("service", out var service))
        {
            foreach (var (key, value) in PostgresServices.Find(service, environment))
                Offer(key, value, $"the parameter '{key}' of the service '{service}'");
        }

        foreach (var (key, variable) in Variables)
            Offer(key, environment(variable), variable);
        Offer("sslmode", environment("PGREQUIRESSL") is ['1', ..] ? "require" : null, "PGREQUIRESSL");
        return (parameters, sources);
    }

    // The value is not shown, since it may be a part of a password.
    private static ModelException WrongValue(string source) => new($"--store: {source} has a wrong value");

    private static void Apply(NpgsqlConnectionStringBuilder settings, string key, string value, string source)
    {
        if (InNpgsqlTerms(key, value) is not var (name, translated))
            return;
        if (!settings.ContainsKey(name))
            throw new ModelException($"--store: {source} is unknown or not supported");

        try
        {
            settings[name] = translated;
        }
        catch (Exception e) when (e is ArgumentException or FormatException or OverflowException)
        {
            throw WrongValue(source);
        }
    }

    // Null for those that are dealt with elsewhere, and those that only tune the connection in ways that Npgsql lacks.
    private static (string Name, string Value)? InNpgsqlTerms(string key, string value) =>
        key switch
        {
            "host" or "hostaddr" or "port" or "sslrootcert" or "fallback_application_name" => null,
            "client_encoding" or "keepalives_count" or "tcp_user_timeout" or "sslcompression" or "sslsni" => null,
            "ssl_min_protocol_version" when value is "TLSv1" or "TLSv1.1" or "TLSv1.2" => null,
            "sslcertmode" when value == "allow" => null,
            "sslmode" => ("SSL Mode", value.Replace("-", "", StringComparison.Ordinal)),
            "ssl" when value == "true" => ("SSL Mode", "require"),
            "keepalives" => ("TCP Keepalive", value == "0" ? "false" : "true"),
            "load_balance_hosts" when value is "disable" or "random" => ("Load Balance Hosts", $"{value == "random"}"),
            "require_auth" => ("Require Auth", value.Replace("-", "", StringComparison.Ordinal)),
            _ => (NpgsqlNames.GetValueOrDefault(key, key), value),
        };

    // Returns the hosts.
    private static string[] SetHosts(NpgsqlConnectionStringBuilder settings, Dictionary<string, string> parameters)
    {
        var hosts = (parameters.GetValueOrDefault("hostaddr") ?? parameters.GetValueOrDefault("host", "")).Split(',');
        var ports = parameters.GetValueOrDefault("port", "").Split(',');
        if (ports.Length != 1 && ports.Length != hosts.Length)
            throw WrongValue("the parameter 'port'");

        string HostAt(int i) => hosts[i].Length > 0 ? hosts[i] : DefaultHost();
        int PortAt(int i) => ParsePort(ports[Math.Min(i, ports.Length - 1)]);
        string EndpointAt(int i) =>
            HostAt(i).Contains(':', StringComparison.Ordinal)
                ? $"[{HostAt(i)}]:{PortAt(i)}"
                : $"{HostAt(i)}:{PortAt(i)}";

        // Npgsql asks a server what kind it is only if it has a choice, so a single one is then named twice.
        List<string> endpoints = [.. hosts.Select((_, i) => EndpointAt(i))];
        if (endpoints.Count == 1 && settings.TargetSessionAttributes is not (null or "any"))
            endpoints.Add(endpoints[0]);

        settings.Host = endpoints.Count == 1 ? HostAt(0) : string.Join(',', endpoints);
        settings.Port = PortAt(0);
        return [.. hosts.Select((_, i) => HostAt(i))];
    }

    private static int ParsePort(string text)
    {
        if (text.Length == 0)
            return DefaultPort;

        return ushort.TryParse(text, out var port) && port > 0 ? port : throw WrongValue("the parameter 'port'");
    }

    // The folder of the server's socket.
    private static string DefaultHost()
    {
        if (OperatingSystem.IsWindows())
            return "localhost";

        return Directory.Exists(DebianSockets) ? DebianSockets : "/tmp";
    }
}
