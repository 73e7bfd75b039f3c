namespace GlobalVars.Tests.Cluster;

/// <summary>
/// Three hosts in network namespaces of the test's own, with mutual TLS since their addresses are not loopback.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class PartitionTests : IAsyncLifetime, IDisposable
{
    private readonly Sandbox _box = new();
    private readonly string _prefix = $"gvc{Environment.ProcessId}-";
    private readonly List<string> _namespaces = [];

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        foreach (var name in _namespaces)
            await IpAsync($"netns delete {name}");
    }

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task A_partition_heals_and_the_cut_off_worker_comes_back()
    {
        SkipWithoutNamespaces();
        await BuildNetworkAsync();
        await SecurityTests.UseCertificatesAsync(_box, "tls", "10.77.0.1");
        (_box.Environment["GVC_SEED"], _box.Environment["GVC_CLUSTER"]) = ("10.77.0.1:7401", "https://10.77.0.1:7400");
        var coordinator = On(1, "coordinator", "--listen", "10.77.0.1:7401", "--http", "10.77.0.1:7400");
        Child[] workers =
        [
            On(2, "worker", "--listen", "10.77.0.2:7401"),
            On(3, "worker", "--listen", "10.77.0.3:7401"),
        ];
        foreach (var worker in workers)
            await worker.SaysAsync("is a member");

        var client = On(
            1,
            "explore",
            Repository.Example("philosophers"),
            "-D",
            "N=15",
            "--checkpoint-every",
            "0.05",
            "--job",
            "j",
            "--json"
        );
        await Wait.UntilAsync(
            async () =>
                (await _box.JsonAsync("status", "j", "--store", _box.PathOf("jobs.db"))).Json["checkpoint"] is not null,
            () => "a checkpoint"
        );
        await IpAsync($"-n {_prefix}0 link set port3 down");
        await coordinator.SaysAsync("going back to the last checkpoint");
        await workers[1].SaysAsync("joining again");
        await IpAsync($"-n {_prefix}0 link set port3 up");

        TestCluster.CheckLongJob(await client.EndAsync());
        await workers[1].SaysAsync("is a member", times: 2);
    }

    // The name has a loopback address, as Debian gives it, and the machine has a bridge that no other reaches.
    [SkippableFact]
    public async Task A_node_that_listens_on_its_machines_name_is_reached_from_another()
    {
        SkipWithoutNamespaces();
        await BuildNetworkAsync();
        await IpAsync($"-n {_prefix}1 link add bridge0 up type bridge");
        await IpAsync($"-n {_prefix}1 address add 172.17.0.1/16 dev bridge0");
        _box.Write("hosts", "127.0.0.1 localhost\n127.0.1.1 first\n10.77.0.1 first\n");

        const string Named = """
            mount --bind hosts /etc/hosts && hostname first && exec "$0" coordinator --listen first:7401 --insecure
            """;
        _box.StartTool("ip", "netns", "exec", _prefix + 1, "unshare", "-m", "-u", "sh", "-c", Named, Child.Gvc);
        var worker = On(2, "worker", "--listen", "10.77.0.2:7401", "--insecure");

        await worker.SaysAsync("is a member");
        var sockets = await _box.StartTool("ss", "--net", _prefix + 1, "-ltn").EndAsync();
        Assert.Matches(@"10\.77\.0\.1\]?:7401", sockets.Out);
    }

    private static void SkipWithoutNamespaces() =>
        Skip.IfNot(
            OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess && Repository.OnPath("ip") is not null,
            "Network namespaces need root and iproute2."
        );

    private Child On(int host, params string[] args) =>
        _box.StartTool("ip", ["netns", "exec", _prefix + host, Child.Gvc, .. args]);

    private async Task IpAsync(string command) => (await _box.StartTool("ip", command.Split(' ')).EndAsync()).Exits(0);

    // Namespace 0 holds the switch.
    private async Task BuildNetworkAsync()
    {
        for (var host = 0; host <= 3; host++)
        {
            var name = _prefix + host;
            await IpAsync($"netns add {name}");
            _namespaces.Add(name);
            string[] commands =
                host == 0
                    ? [$"-n {name} link add switch up type bridge"]
                    :
                    [
                        $"-n {_prefix}0 link add port{host} up master switch type veth peer name eth0 netns {name}",
                        $"-n {name} address add 10.77.0.{host}/24 dev eth0",
                        $"-n {name} link set eth0 up",
                        $"-n {name} link set lo up",
                    ];
            foreach (var command in commands)
                await IpAsync(command);
        }
    }
}
