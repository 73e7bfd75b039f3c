using GlobalVars.Calculus;
using GlobalVars.Cli.Hosting;
using GlobalVars.Cli.Terminal;
using GlobalVars.Store.Databases;

namespace GlobalVars.Cli.Commands;

/// <summary>Decides where a command finds its jobs.</summary>
internal static class JobSource
{
    /// <summary>An explicit --store wins over GVC_CLUSTER, and any --cluster over GVC_STORE.</summary>
    public static IJobs Open(Invocation run)
    {
        var namesStore = run.Parsed.GetValue(Flags.Store) is not null;
        var namesCluster = run.Parsed.GetValue(Flags.Cluster) is not null;
        if (namesStore && namesCluster)
            throw new ModelException("give --store or --cluster, not both: a cluster has its own store");

        if (!namesStore && run.Text(Flags.Cluster) is { } cluster)
            return OnCluster(run, cluster);

        // The name has no password, unlike what was typed.
        var database = Database.At(run.Text(Flags.Store));
        var locator = Repeated(Flags.Store.Name, namesStore ? database.Name : null);
        return new LocalJobs(database, locator, run.Streams, run.Outputs, run.Interrupt)
        {
            ScratchFolder = run.Text(Flags.Scratch),
            Checkpoints = run.Checkpoints,
        };
    }

    private static ClusterJobs OnCluster(Invocation run, string cluster)
    {
        if (run.Parsed.GetValue(Flags.Scratch) is not null)
            throw new ModelException("on a cluster, --scratch is an option of each worker");
        if (run.Parsed.GetValue(Flags.Checkpoints) is not null)
            throw new ModelException("on a cluster, --checkpoints is an option of the coordinators");

        var addresses = Array.ConvertAll(cluster.Split(','), AddressOf);
        var api = new ApiClient(addresses, Credentials.Token(run), Credentials.Authority(run), run.Interrupt);
        var locator =
            Repeated(Flags.Cluster.Name, run.Parsed.GetValue(Flags.Cluster))
            + Repeated(Flags.TlsCa.Name, run.Parsed.GetValue(Flags.TlsCa));
        return new ClusterJobs(api, locator, run.Streams, run.Outputs, run.Interrupt);
    }

    // What came from the command line must be given again, and what came from a variable need not.
    private static string Repeated(string option, string? value) =>
        value is null ? "" : $" {option} {Shell.Quote(value)}";

    private static Uri AddressOf(string text)
    {
        var withScheme = text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}";
        var isUri = Uri.TryCreate(withScheme.TrimEnd('/') + "/", UriKind.Absolute, out var uri);
        if (isUri && uri is { Scheme: "http" or "https", UserInfo: "" })
            return uri;

        throw new ModelException(
            "--cluster takes a coordinator's HTTP address, such as http://127.0.0.1:7400; a token goes in GVC_TOKEN"
        );
    }
}
