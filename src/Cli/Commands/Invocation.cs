using System.CommandLine;
using System.Globalization;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using GlobalVars.Calculus;
using GlobalVars.Cli.Hosting;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Protocol;
using GlobalVars.Protocol.Store;

namespace GlobalVars.Cli.Commands;

/// <summary>One run of a command: its parsed values, each checked as it is read, and its surroundings.</summary>
internal sealed class Invocation(
    ParseResult parsed,
    Streams streams,
    Func<string, string?> environment,
    CancellationToken interrupt
)
{
    public ParseResult Parsed { get; } = parsed;

    public Streams Streams { get; } = streams;

    public CancellationToken Interrupt { get; } = interrupt;

    public bool Json => Parsed.GetValue(Flags.Json);

    public RunRequest Limits =>
        new()
        {
            MaxStates = Value(Flags.MaxStates, "a whole number", ParseCount),
            MaxMemory = Value(Flags.MaxMemory, "a size such as 512M or 8G", Sizes.Parse),
            CheckpointEvery = Value<double>(Flags.CheckpointEvery, "a number of seconds, such as 60 or 0.5", t =>
                double.TryParse(t, NumberStyles.Float, CultureInfo.InvariantCulture, out var s) ? s : null
            ),
        };

    public string? Out => Text(Flags.Out) is { } path ? Path.GetFullPath(path) : null;

    /// <summary>Reads <c>1000000</c>, <c>1_000_000</c>, <c>1,000,000</c> and <c>1e6</c>.</summary>
    public static long? ParseCount(string text)
    {
        var groups = text.Split(',', '_');
        var grouped =
            groups.Skip(1).All(g => g.Length == 3)
            && (
                !text.Contains('.', StringComparison.Ordinal) || text.Contains('e', StringComparison.OrdinalIgnoreCase)
            );
        return
            grouped
            && long.TryParse(string.Concat(groups), NumberStyles.Float, CultureInfo.InvariantCulture, out var count)
            ? count
            : null;
    }

    /// <summary>The option's value, or else that of its <c>GVC_*</c> variable if it has one here.</summary>
    public string? Text(Option<string> option) =>
        Parsed.GetValue(option) switch
        {
            null => FromEnvironment(option),
            "" => throw new ModelException($"{option.Name} needs a value"),
            var text => text,
        };

    public string? FromEnvironment(Option option) =>
        (Flags.Ambient.Contains(option) || NodeCommands.IsNode(Parsed.CommandResult.Command))
        && environment(Flags.Variable(option)) is { Length: > 0 } text
            ? text
            : null;

    public T? Value<T>(Option<string> option, string expected, Func<string, T?> parse)
        where T : struct =>
        Text(option) is { } text
            ? parse(text) ?? throw new ModelException($"{option.Name} takes {expected}, not '{text}'")
            : null;

    public int? Number(Option<string> option) =>
        (int?)Value(option, "a whole number", t =>
            ParseCount(t) is { } n ? Math.Clamp(n, int.MinValue, int.MaxValue) : (long?)null
        );

    public string? Token =>
        Text(Flags.Token)?.Trim() is not { } token ? null
        : token.All(c => c is > ' ' and <= '~') && token.Length > 0 ? token
        : throw new ModelException("the token may hold only visible ASCII characters");

    public X509Certificate2Collection? Authority => Text(Flags.TlsCa) is not { } path ? null : ReadPem(path, () =>
            {
                var authority = new X509Certificate2Collection();
                authority.ImportFromPemFile(path);
                return authority.Count > 0 ? authority : throw new CryptographicException("it holds no certificate");
            });

    public static T ReadPem<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception e)
            when (e is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new ModelException($"cannot read the PEM file: {e.Message}", path);
        }
    }

    /// <summary>An explicit --store wins over GVC_CLUSTER, and any --cluster over GVC_STORE.</summary>
    public IJobs Jobs()
    {
        var (namesStore, namesCluster) = (
            Parsed.GetValue(Flags.Store) is not null,
            Parsed.GetValue(Flags.Cluster) is not null
        );
        if (namesStore && namesCluster)
            throw new ModelException("give --store or --cluster, not both: a cluster has its own store");
        return namesStore || Text(Flags.Cluster) is not { } cluster
            ? new LocalJobs(Database.At(Text(Flags.Store)), namesStore, Streams, Interrupt)
            : Cluster(cluster, namesCluster);
    }

    public ApiClient Api(string cluster)
    {
        Uri[] addresses =
        [
            .. cluster
                .Split(',')
                .Select(text =>
                    Uri.TryCreate(
                        (text.Contains("://", StringComparison.Ordinal) ? text : "http://" + text).TrimEnd('/') + "/",
                        UriKind.Absolute,
                        out var uri
                    ) && uri is { Scheme: "http" or "https", UserInfo: "" }
                        ? uri
                        : throw new ModelException(
                            "--cluster takes a coordinator's HTTP address, such as http://127.0.0.1:7400; a token goes in GVC_TOKEN"
                        )
                ),
        ];
        return new ApiClient(addresses, Token, Authority, Interrupt);
    }

    private ClusterJobs Cluster(string cluster, bool named)
    {
        var locator =
            (named ? $" --cluster {Shell.Quote(cluster)}" : "")
            + (Parsed.GetValue(Flags.TlsCa) is { } ca ? $" --tls-ca {Shell.Quote(ca)}" : "");
        return new ClusterJobs(Api(cluster), locator, Streams, Interrupt);
    }
}
