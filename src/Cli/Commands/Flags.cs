using System.CommandLine;

namespace GlobalVars.Cli.Commands;

/// <summary>
/// The options that several commands share. Values are read as text, so that the messages about them are ours.
/// </summary>
internal static class Flags
{
    public static readonly Option<bool> Json = new("--json")
    {
        Description = "Print exactly one JSON object, for errors too.",
    };
    public static readonly Option<string[]> Define = Many("-D", "NAME=VALUE", "Override a constant.");
    public static readonly Option<string> Init = One("--init", "TERM", "Start from this process instead of 'init'.");
    public static readonly Option<string> Out = One(
        "--out",
        "FILE",
        "Write the graph to an .aut, .dot, .svg or .json file, with .gz to pack it, "
            + "or as .aut to standard output with -."
    );
    public static readonly Option<string> MaxStates = One(
        "--max-states",
        "N",
        "Stop as incomplete past this many states."
    );
    public static readonly Option<string> Scratch = One(
        "--scratch",
        "FOLDER",
        "Where states and edges go that do not fit in memory, and the edges of an .aut input. "
            + "Default: GVC_SCRATCH, or else /var/tmp."
    );

    public static readonly Option<string> MaxMemory = One(
        "--max-memory",
        "SIZE",
        "The memory of a process, such as 8G. Past it a job goes on in --scratch, or stops as incomplete. "
            + "Default: three quarters of what is free."
    );
    public static readonly Option<string> CheckpointEvery = One(
        "--checkpoint-every",
        "SECONDS",
        "The time between checkpoints. Default: 60."
    );
    public static readonly Option<string> Checkpoints = One(
        "--checkpoints",
        "FOLDER|URL",
        "Where the bulk of checkpoints goes: a folder or s3://BUCKET/PREFIX (GVC_CHECKPOINTS). Default: the store."
    );
    public static readonly Option<string> Priority = One(
        "--priority",
        "N",
        "On a cluster, a job with a higher one starts sooner and gives up its memory later. Default: 0."
    );
    public static readonly Option<string> Store = One(
        "--store",
        "PATH|URL",
        "The checkpoint database: an SQLite file or postgres://... (GVC_STORE). "
            + "Default: a file in your data folder."
    );
    public static readonly Option<string> Cluster = One(
        "--cluster",
        "URL",
        "Use the cluster with this HTTP address, or the first of several that answers "
            + "(GVC_CLUSTER; token in GVC_TOKEN)."
    );
    public static readonly Option<bool> Detach = new("--detach")
    {
        Description = "Return once the cluster has accepted the job.",
    };
    public static readonly Option<string> TlsCa = One(
        "--tls-ca",
        "FILE",
        "The PEM certificate of the cluster's authority (GVC_TLS_CA)."
    );
    public static readonly Option<string> TlsCert = One("--tls-cert", "FILE", "This node's PEM certificate.");
    public static readonly Option<string> TlsKey = One("--tls-key", "FILE", "Its PEM private key.");
    public static readonly Option<string> Token = One(
        "--token",
        "TOKEN",
        "The bearer token of the API. Prefer GVC_TOKEN: other users can see a command line."
    );

    /// <summary>Those whose variable holds for every command, and not only for nodes.</summary>
    public static readonly Option[] Ambient = [Store, Scratch, Checkpoints, Cluster, TlsCa, Token];

    /// <summary>Of every command that works with jobs.</summary>
    public static Option[] Where => [Store, Cluster, TlsCa, Json];

    /// <summary>Of every command that runs one.</summary>
    public static Option[] Running =>
        [MaxStates, MaxMemory, Scratch, CheckpointEvery, Checkpoints, Priority, Detach, .. Where];

    public static Option<string> One(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    public static Option<string[]> Many(string name, string value, string description) =>
        new(name)
        {
            HelpName = value,
            Description = description + " May be repeated.",
            Arity = ArgumentArity.OneOrMore,
        };

    public static string Variable(Option option) =>
        "GVC_" + option.Name.TrimStart('-').Replace('-', '_').ToUpperInvariant();
}
