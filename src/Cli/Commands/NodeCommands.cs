using System.CommandLine;
using System.Security.Cryptography.X509Certificates;
using GlobalVars.Calculus;
using GlobalVars.Cli.Hosting;
using GlobalVars.Coordinator.Http;
using GlobalVars.Protocol.Hosting;
using GlobalVars.Protocol.Store;

namespace GlobalVars.Cli.Commands;

/// <summary>The commands that run until they are stopped. Each option has a <c>GVC_*</c> variable.</summary>
internal static class NodeCommands
{
    private const string Variables = " Every option can be given as a variable, such as GVC_MAX_JOBS for --max-jobs.";

    private static readonly Option<string> Listen = Flags.One(
        "--listen",
        "HOST:PORT",
        "The address for other nodes. Default: 127.0.0.1:7401 for a coordinator, and a free loopback port for a worker."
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
    private static readonly Option<string> Http = Flags.One(
        "--http",
        "HOST:PORT",
        "The address of the API and the dashboard. Default: 127.0.0.1:7400."
    );
    private static readonly Option<string> MaxJobs = Flags.One(
        "--max-jobs",
        "N",
        "How many jobs run at once; the others queue. Default: 4."
    );
    private static readonly Option<string> TlsCert = Flags.One("--tls-cert", "FILE", "This node's PEM certificate.");
    private static readonly Option<string> TlsKey = Flags.One("--tls-key", "FILE", "Its PEM private key.");
    private static readonly Option<bool> Insecure = new("--insecure")
    {
        Description = "Allow an address beyond loopback without TLS or a token.",
    };
    private static readonly Option<string> LogFormat = Flags.One(
        "--log-format",
        "text|json",
        "The format of the log on standard error. Default: text."
    );
    private static readonly Option<bool> Verbose = new("--verbose") { Description = "Log details, Akka's among them." };

    private static Option[] Shared => [Flags.Store, TlsCert, TlsKey, Insecure, LogFormat, Verbose];

    public static bool IsNode(Command command) => command.Options.Contains(Insecure);

    public static IEnumerable<Verb> All() =>
        [
            new(
                "serve",
                "Run the API and the dashboard, with the jobs in this one process." + Variables,
                run => Host(run).ServeAsync(HttpSettings(run), Jobs(run), run.Limits.MaxMemory),
                ["serve", "serve --http 127.0.0.1:8080"],
                [Http, MaxJobs, Flags.MaxMemory, Flags.Token, .. Shared]
            ),
            new(
                "coordinator",
                "Run a cluster node that manages jobs and serves the API and the dashboard." + Variables,
                run =>
                    Host(run).CoordinateAsync(NodeSettings(run, Roles.Coordinator, 7401), HttpSettings(run), Jobs(run)),
                ["coordinator --listen 127.0.0.1:7401 --http 127.0.0.1:7400 --store postgres://gvc@127.0.0.1/gvc"],
                [Listen, Http, Seed, Advertise, MaxJobs, Flags.Token, Flags.TlsCa, .. Shared]
            ),
            new(
                "worker",
                "Run a cluster node that holds shards."
                    + Variables.Replace(
                        "MAX_JOBS for --max-jobs",
                        "MAX_MEMORY for --max-memory",
                        StringComparison.Ordinal
                    ),
                run => Host(run).WorkAsync(NodeSettings(run, Roles.Worker, 0), run.Limits.MaxMemory),
                ["worker --listen 127.0.0.1:7411 --seed 127.0.0.1:7401 --store postgres://gvc@127.0.0.1/gvc"],
                [Listen, Seed, Advertise, Flags.MaxMemory, Flags.TlsCa, .. Shared]
            ),
        ];

    private static NodeHost Host(Invocation run) =>
        new(
            Database.At(run.Text(Flags.Store)),
            run.Text(LogFormat) switch
            {
                null or "text" => false,
                "json" => true,
                _ => throw new ModelException("--log-format takes text or json"),
            },
            IsOn(run, Verbose),
            run.Interrupt
        );

    private static bool IsOn(Invocation run, Option<bool> option) =>
        run.Parsed.GetValue(option)
        || run.FromEnvironment(option)?.ToUpperInvariant() is "1" or "TRUE" or "YES" or "ON";

    private static int Jobs(Invocation run) =>
        (run.Number(MaxJobs) ?? 4) is >= 1 and var jobs
            ? jobs
            : throw new ModelException("--max-jobs must be at least 1");

    private static HostPort Address(Option option, string text) =>
        HostPort.Parse(text) ?? throw new ModelException($"{option.Name} takes HOST:PORT, not '{text}'");

    private static X509Certificate2? Certificate(Invocation run) =>
        (run.Text(TlsCert), run.Text(TlsKey)) switch
        {
            (null, null) => null,
            // Through PKCS#12, because on Windows TLS cannot use a key that was read from PEM.
            ({ } certificate, var key) => Invocation.ReadPem(certificate, () =>
                X509CertificateLoader.LoadPkcs12(
                    X509Certificate2.CreateFromPemFile(certificate, key).Export(X509ContentType.Pkcs12),
                    null,
                    X509KeyStorageFlags.Exportable
                )
            ),
            _ => throw new ModelException("--tls-key needs --tls-cert"),
        };

    private static HttpSettings HttpSettings(Invocation run)
    {
        var settings = new HttpSettings(Address(Http, run.Text(Http) ?? "127.0.0.1:7400"), Certificate(run), run.Token);
        return
            settings.Listen.IsLoopback || IsOn(run, Insecure) || settings is { Certificate: not null, Token: not null }
            ? settings
            : throw new ModelException(
                $"--http {settings.Listen} is not a loopback address, so it needs TLS (--tls-cert, --tls-key) and a token (GVC_TOKEN), or else --insecure"
            );
    }

    private static NodeSettings NodeSettings(Invocation run, string role, int defaultPort)
    {
        var listen = Address(Listen, run.Text(Listen) ?? $"127.0.0.1:{defaultPort}");
        var tls = (Certificate(run), run.Authority) switch
        {
            (null, null) => null,
            ({ } certificate, { } authority) => new TlsIdentity(certificate, authority),
            _ => throw new ModelException("TLS between nodes needs all of --tls-cert, --tls-key and --tls-ca"),
        };
        if (!listen.IsLoopback && tls is null && !IsOn(run, Insecure))
            throw new ModelException(
                $"--listen {listen} is not a loopback address, so it needs mutual TLS (--tls-cert, --tls-key, --tls-ca), or else --insecure"
            );
        if (tls is not null && !TlsIdentity.IsIssuedBy(tls.Authority, tls.Certificate))
            throw new ModelException(
                "the certificate in --tls-cert is not from the authority in --tls-ca, or has expired"
            );
        if (listen.Port == 0)
            listen = listen with { Port = NodeHost.FreePort() };
        var advertised =
            run.Text(Advertise) is { } text ? Address(Advertise, text)
            : listen.IsWildcard ? listen with { Host = System.Net.Dns.GetHostName() }
            : listen;
        var seeds = run.Parsed.GetValue(Seed) is { Length: > 0 } given ? given : [run.FromEnvironment(Seed) ?? ""];
        return new NodeSettings(
            role,
            listen,
            advertised,
            [
                .. seeds
                    .SelectMany(s => s.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries))
                    .Select(s => Address(Seed, s)),
            ],
            tls
        );
    }
}
