using System.CommandLine;
using System.Net;
using GlobalVars.Calculus;
using GlobalVars.Cli.Hosting;
using GlobalVars.Clustering.Nodes;
using GlobalVars.Coordinator.Http;
using GlobalVars.Store.Databases;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Cli.Commands;

/// <summary>The commands that run until they are stopped. Each option has a <c>GVC_*</c> variable.</summary>
internal static class NodeCommands
{
    private const string DefaultHttp = "127.0.0.1:7400";
    private const string DefaultCoordinator = "127.0.0.1:7401";
    private const string AnyLoopbackPort = "127.0.0.1:0";
    private const int DefaultJobs = 4;

    private static readonly Option<string> Listen = Flags.One(
        "--listen",
        "HOST:PORT",
        $"The address for other nodes. Default: {DefaultCoordinator} for a coordinator, "
            + "and a free loopback port for a worker."
    );
    private static readonly Option<string> Advertise = Flags.One(
        "--advertise",
        "HOST:PORT",
        "Where other nodes reach this one, if that is not --listen."
    );
    private static readonly Option<string[]> Seed = Flags.Many(
        "--seed",
        "HOST:PORT",
        "The --listen address of a coordinator."
    );
    private static readonly Option<string> LostAfter = Flags.One(
        "--lost-after",
        "SECONDS",
        "How long a node may be silent before it is given up. Give all nodes the same. "
            + $"Default: {NodeSettings.UsualSecondsToLoss}."
    );

    private static readonly Option<string> Http = Flags.One(
        "--http",
        "HOST:PORT",
        $"The address of the API and the dashboard. Default: {DefaultHttp}."
    );
    private static readonly Option<string> PublicUrl = Flags.One(
        "--public-url",
        "URL",
        "Where users reach the dashboard through a reverse proxy, if it has no token."
    );

    private static readonly Option<string> MaxJobs = Flags.One(
        "--max-jobs",
        "N",
        $"How many jobs run at once; the others queue. Default: {DefaultJobs}."
    );
    private static readonly Option<bool> Insecure = new("--insecure")
    {
        Description = "Allow an address beyond loopback without TLS or a token.",
    };
    private static readonly Option<string> Format = Flags.One(
        "--log-format",
        "text|json",
        "The format of the log on standard error. Default: text."
    );
    private static readonly Option<bool> Verbose = new("--verbose") { Description = "Log details, Akka's among them." };

    private static Option[] Shared =>
        [Flags.Store, Flags.Checkpoints, Flags.TlsCert, Flags.TlsKey, Insecure, Format, Verbose];

    public static Verb[] All() => [Serve(), Coordinator(), Worker()];

    private static Verb Serve() =>
        new(
            "serve",
            $"Run the API and the dashboard, with the jobs in this one process. {AboutVariables(MaxJobs)}",
            [Http, PublicUrl, MaxJobs, Flags.MaxMemory, Flags.Scratch, Flags.Token, .. Shared]
        )
        {
            Run = run => Host(run).ServeAsync(ReadHttpSettings(run), MostJobs(run), run.Limits.MaxMemory),
            Examples = ["serve", "serve --http 127.0.0.1:8080"],
            ReadsVariables = true,
        };

    private static Verb Coordinator() =>
        new(
            "coordinator",
            $"Run a cluster node that manages jobs and serves the API and the dashboard. {AboutVariables(MaxJobs)}",
            [
                Listen,
                Http,
                PublicUrl,
                Seed,
                Advertise,
                LostAfter,
                MaxJobs,
                Flags.Scratch,
                Flags.Token,
                Flags.TlsCa,
                .. Shared,
            ]
        )
        {
            Run = run =>
                Host(run)
                    .CoordinateAsync(ReadNodeSettings(run, Roles.Coordinator), ReadHttpSettings(run), MostJobs(run)),
            Examples =
            [
                "coordinator --listen 127.0.0.1:7401 --http 127.0.0.1:7400 --store postgres://gvc@127.0.0.1/gvc",
            ],
            ReadsVariables = true,
        };

    private static Verb Worker() =>
        new(
            "worker",
            $"Run a cluster node that holds shards. {AboutVariables(Flags.MaxMemory)}",
            [Listen, Seed, Advertise, LostAfter, Flags.MaxMemory, Flags.Scratch, Flags.TlsCa, .. Shared]
        )
        {
            Run = run => Host(run).WorkAsync(ReadNodeSettings(run, Roles.Worker), run.Limits.MaxMemory),
            Examples = ["worker --listen 127.0.0.1:7411 --seed 127.0.0.1:7401 --store postgres://gvc@127.0.0.1/gvc"],
            ReadsVariables = true,
        };

    private static string AboutVariables(Option example) =>
        $"Every option can be given as a variable, such as {Flags.Variable(example)} for {example.Name}.";

    private static NodeHost Host(Invocation run)
    {
        var database = Database.At(run.Text(Flags.Store));
        var format = run.Text(Format) switch
        {
            null or "text" => LogFormat.Text,
            "json" => LogFormat.Json,
            _ => throw new ModelException("--log-format takes text or json"),
        };
        var level = run.IsOn(Verbose) ? LogLevel.Debug : LogLevel.Information;
        return new NodeHost(database, format, level, run.Interrupt)
        {
            ScratchFolder = run.Text(Flags.Scratch),
            Checkpoints = run.Checkpoints,
        };
    }

    private static int MostJobs(Invocation run)
    {
        var jobs = run.Number(MaxJobs) ?? DefaultJobs;
        return jobs >= 1 ? jobs : throw new ModelException("--max-jobs must be at least 1");
    }

    private static HostPort Address(Option option, string text) =>
        HostPort.Parse(text) ?? throw new ModelException($"{option.Name} takes HOST:PORT, not '{text}'");

    private static HttpSettings ReadHttpSettings(Invocation run)
    {
        var listen = Address(Http, run.Text(Http) ?? DefaultHttp);
        var settings = new HttpSettings(
            listen,
            Credentials.Certificate(run),
            Credentials.Token(run),
            ReadPublicUrl(run)
        );
        var isSecured = settings is { Certificate: not null, Token: not null };
        if (listen.IsLoopback || isSecured || run.IsOn(Insecure))
            return settings;

        throw new ModelException(
            $"--http {listen} is not a loopback address, so it needs TLS (--tls-cert, --tls-key) "
                + "and a token (GVC_TOKEN), or else --insecure"
        );
    }

    private static Uri? ReadPublicUrl(Invocation run)
    {
        if (run.Text(PublicUrl) is not { } text)
            return null;

        return Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
            ? url
            : throw new ModelException($"--public-url takes an address such as https://gvc.example.org, not '{text}'");
    }

    private static NodeSettings ReadNodeSettings(Invocation run, string role)
    {
        var usual = role == Roles.Coordinator ? DefaultCoordinator : AnyLoopbackPort;
        var listen = Address(Listen, run.Text(Listen) ?? usual);
        var tls = ReadTls(run);
        if (!listen.IsLoopback && tls is null && !run.IsOn(Insecure))
        {
            throw new ModelException(
                $"--listen {listen} is not a loopback address, so it needs mutual TLS "
                    + "(--tls-cert, --tls-key, --tls-ca), or else --insecure"
            );
        }

        listen = ListenAddresses.Pin(listen);
        if (listen.Port == 0)
            listen = listen with { Port = NodeHost.FreePort() };

        var seconds = run.Number(LostAfter) ?? NodeSettings.UsualSecondsToLoss;
        if (seconds is < 2 or > 600)
            throw new ModelException("--lost-after must be between 2 and 600 seconds");

        return new NodeSettings(role, listen, Advertised(run, listen), Seeds(run), tls) { SecondsToLoss = seconds };
    }

    private static TlsIdentity? ReadTls(Invocation run)
    {
        var certificate = Credentials.Certificate(run);
        var authority = Credentials.Authority(run);
        if (certificate is null && authority is null)
            return null;

        if (certificate is null || authority is null)
            throw new ModelException("TLS between nodes needs all of --tls-cert, --tls-key and --tls-ca");

        if (!TlsIdentity.IsIssuedBy(authority, certificate.Own, certificate.Intermediates))
        {
            throw new ModelException(
                "the certificate in --tls-cert is not from the authority in --tls-ca, or has expired"
            );
        }

        return new TlsIdentity(certificate, authority);
    }

    private static HostPort Advertised(Invocation run, HostPort listen)
    {
        if (run.Text(Advertise) is { } text)
            return Address(Advertise, text);

        return listen.IsWildcard ? listen with { Host = Dns.GetHostName() } : listen;
    }

    // Each value may be a list, since a variable cannot be repeated.
    private static List<HostPort> Seeds(Invocation run)
    {
        var lists = run.Parsed.GetValue(Seed) is { Length: > 0 } given ? given : [run.FromEnvironment(Seed) ?? ""];
        var seeds = lists.SelectMany(list => list.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries));
        return [.. seeds.Select(seed => Address(Seed, seed))];
    }
}
