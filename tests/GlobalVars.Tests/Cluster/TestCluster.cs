using System.Text.Json.Nodes;

namespace GlobalVars.Tests.Cluster;

/// <summary>A node's process, which can be started again on the same addresses.</summary>
internal sealed class Node(Sandbox box, string address, string? http, string[] args)
{
    public string Address { get; } = address;

    public string? Http { get; } = http;

    public Child Process { get; private set; } = box.Start(args);

    public void Restart() => Process = box.Start(args);
}

/// <summary>Real gvc processes on loopback. Commands in <see cref="Box"/> go to the cluster.</summary>
internal sealed class TestCluster : IDisposable
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });

    private TestCluster(string? store) => Box.Environment["GVC_STORE"] = store ?? Box.Environment["GVC_STORE"];

    public Sandbox Box { get; } = new();

    public List<Node> Coordinators { get; } = [];

    public List<Node> Workers { get; } = [];

    public string Logs => string.Concat(Coordinators.Concat(Workers).Select(n => $"--- {n.Address}\n{n.Process.Log}"));

    /// <summary>Runs a test on a cluster that is up, and shows the nodes' logs if it fails.</summary>
    /// <param name="store">Null for an SQLite file.</param>
    public static Task RunAsync(string? store, int coordinators, int workers, Func<TestCluster, Task> test) =>
        RunAsync(store, coordinators, workers, variables: [], test);

    /// <param name="variables">For all its nodes.</param>
    public static async Task RunAsync(
        string? store,
        int coordinators,
        int workers,
        Dictionary<string, string> variables,
        Func<TestCluster, Task> test
    )
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        using var cluster = new TestCluster(store);
        foreach (var (name, value) in variables)
            cluster.Box.Environment[name] = value;

        try
        {
            for (var i = 0; i < coordinators; i++)
                await cluster.AddCoordinator().Process.SaysAsync("is a member");
            for (var i = 0; i < workers; i++)
                cluster.AddWorker();
            await cluster.WorkersUpAsync(workers);
            await test(cluster);
            if (store is not null)
                Assert.DoesNotContain(new Uri(store).UserInfo.Split(':')[1], cluster.Logs, StringComparison.Ordinal);
        }
        catch (Exception e)
        {
            throw new InvalidOperationException(cluster.Logs, e);
        }
    }

    public Node AddWorker()
    {
        var address = FreeAddress();
        Workers.Add(new Node(Box, address, null, ["worker", "--listen", address, "--seed", Coordinators[0].Address]));
        return Workers[^1];
    }

    public Task WorkersUpAsync(int count) =>
        Wait.UntilAsync(
            async () =>
                (await MembersAsync()).Count(m => (string)m["role"]! == "worker" && (string)m["status"]! == "up")
                == count,
            () => $"{count} workers"
        );

    public async Task<List<JsonNode>> MembersAsync() =>
        [.. (await ViewAsync())?["members"]!.AsArray().OfType<JsonNode>() ?? []];

    /// <summary>Null if the last coordinator does not answer.</summary>
    public async Task<JsonNode?> ViewAsync()
    {
        try
        {
            return JsonNode.Parse(await Http.GetStringAsync(new Uri($"http://{Coordinators[^1].Http}/api/cluster")));
        }
        catch (HttpRequestException)
        {
            return null;
        }
    }

    /// <summary>Leaves a long exploration running, with a commit behind it and most of its work ahead.</summary>
    public async Task StartLongJobAsync(string job)
    {
        (
            await Box.JsonAsync(
                "explore",
                Repository.Example("philosophers"),
                "-D",
                "N=15",
                "--job",
                job,
                "--max-states",
                "1000",
                "--checkpoint-every",
                "0.5"
            )
        ).Exits(3);
        (await Box.JsonAsync("resume", job, "--max-states", "1e9", "--detach")).Exits(0);
        await ExploringAsync(job, 0);
    }

    public Task<JsonNode> ExploringAsync(string job, int recoveries) =>
        Box.StatusAsync(job, status =>
            (string?)status["progress"]?["phase"] == "exploring" && (int)status["recoveries"]! >= recoveries
        );

    public async Task FinishLongJobAsync(string job) => CheckLongJob(await Box.JsonAsync("status", job, "--wait"));

    public static void CheckLongJob(Outcome result)
    {
        Assert.Equal((14_348_907, 167_403_915, 2, 15), Expectations.Counts(result.Exits(0).Json));
        Assert.InRange(result["resumedFromStates"], 1, 14_348_907);
    }

    public void Dispose() => Box.Dispose();

    private static string FreeAddress() => $"127.0.0.1:{Ports.Free()}";

    private Node AddCoordinator()
    {
        var (address, http) = (FreeAddress(), FreeAddress());
        Coordinators.Add(
            new Node(
                Box,
                address,
                http,
                [
                    "coordinator",
                    "--listen",
                    address,
                    "--http",
                    http,
                    .. Coordinators.SelectMany(c => new[] { "--seed", c.Address }),
                ]
            )
        );
        Box.Environment["GVC_CLUSTER"] = string.Join(',', Coordinators.Select(c => $"http://{c.Http}"));
        return Coordinators[^1];
    }
}
