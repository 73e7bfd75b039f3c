using GlobalVars.Calculus;
using GlobalVars.Cli.Hosting;
using GlobalVars.Clustering.Nodes;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Journals;
using GlobalVars.Worker.Hosting;
using Microsoft.Extensions.Logging.Abstractions;

namespace GlobalVars.Tests.Cluster;

[Trait("Speed", "Slow")]
public sealed class SecurityTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    internal static async Task UseCertificatesAsync(Sandbox box, string folder, string name)
    {
        Skip.IfNot(OperatingSystem.IsLinux() && Repository.OnPath("openssl") is not null, "OpenSSL is not installed.");
        (
            await box.StartTool(Path.Join(Repository.Root, "deploy", "make-certificates.sh"), folder, name).EndAsync()
        ).Exits(0);
        foreach (var (variable, file) in new[] { ("CA", "ca.pem"), ("CERT", "node.pem"), ("KEY", "node.key") })
            box.Environment[$"GVC_TLS_{variable}"] = box.PathOf($"{folder}/{file}");
        box.Environment["GVC_TOKEN"] = File.ReadAllText(box.PathOf($"{folder}/token")).Trim();
    }

    [Theory]
    [InlineData("worker --listen 0.0.0.0:7411", "needs mutual TLS")]
    [InlineData("coordinator --listen 0.0.0.0:7411", "needs mutual TLS")]
    [InlineData("coordinator --http 0.0.0.0:7410 --token secret", "needs TLS")]
    [InlineData("serve --http 0.0.0.0:7410", "needs TLS")]
    public async Task An_address_beyond_loopback_is_refused_without_TLS(string command, string message) =>
        (await _box.RunAsync(command.Split(' '))).Exits(2).Says(message).Says("--insecure");

    [SkippableFact]
    public async Task The_certificates_pass_strict_verification_also_under_an_authority_from_before()
    {
        await UseCertificatesAsync(_box, "new", "localhost");
        const string OldAuthority =
            "mkdir old; openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes "
            + "-keyout old/ca.key -out old/ca.pem -subj '/CN=gvc authority'; cp old/ca.pem before.pem";
        (await _box.StartTool("sh", "-ec", OldAuthority).EndAsync()).Exits(0);
        await UseCertificatesAsync(_box, "old", "localhost");

        foreach (
            var arguments in new[]
            {
                "-x509_strict -CAfile new/ca.pem new/node.pem",
                "-x509_strict -CAfile old/ca.pem old/node.pem",
                "-CAfile before.pem old/node.pem",
            }
        )
            (await _box.StartTool("openssl", ["verify", .. arguments.Split(' ')]).EndAsync()).Exits(0);

        var password = File.ReadAllText(_box.PathOf("new/store-password"));
        await UseCertificatesAsync(_box, "new", "localhost");
        Assert.Equal(password, File.ReadAllText(_box.PathOf("new/store-password")));
    }

    [SkippableFact]
    public async Task Only_the_clusters_own_nodes_and_clients_get_in()
    {
        var (seed, http) = ($"127.0.0.1:{Ports.Free()}", $"127.0.0.1:{Ports.Free()}");
        await UseCertificatesAsync(_box, "foreign", "localhost");
        await UseCertificatesAsync(_box, "own", "localhost");
        var coordinator = _box.Start("coordinator", "--listen", seed, "--http", http);
        var own = _box.Start("worker", "--seed", seed);
        // It trusts the cluster, so that it is the cluster that must refuse it.
        _box.Write(
            "both.pem",
            File.ReadAllText(_box.PathOf("own/ca.pem")) + File.ReadAllText(_box.PathOf("foreign/ca.pem"))
        );
        var foreign = _box.Start(
            "worker",
            "--seed",
            seed,
            "--tls-ca",
            "both.pem",
            "--tls-cert",
            "foreign/node.pem",
            "--tls-key",
            "foreign/node.key"
        );
        await own.SaysAsync("is a member");
        await coordinator.SaysAsync("its certificate is not from this cluster's authority");

        _box.Environment["GVC_CLUSTER"] = $"https://{http}";
        Assert.Equal(6, (await _box.JsonAsync("explore", Repository.Example("traffic-light"))).Exits(0)["states"]);
        Assert.DoesNotContain("is a member", foreign.Log, StringComparison.Ordinal);
        (await _box.JsonAsync("jobs", "--tls-ca", _box.PathOf("foreign/ca.pem"))).Exits(3).Says("certificate");
        _box.Environment.Remove("GVC_TOKEN", out var token);
        (await _box.JsonAsync("jobs")).Exits(2).Says("token is missing or wrong");
        _box.Environment["GVC_TOKEN"] = token![1..];
        (await _box.JsonAsync("jobs")).Exits(2).Says("token is missing or wrong");
        Assert.DoesNotContain(token, coordinator.Log + own.Log, StringComparison.Ordinal);
    }

    [SkippableFact]
    public async Task Certificates_from_different_intermediates_pass_between_nodes_and_for_HTTPS()
    {
        await UseCertificatesAsync(_box, "own", "localhost");
        const string Issue = """
            issue() {
              openssl req -new -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout "$1.key" -subj "/CN=$1" |
                openssl x509 -req -CA "$2.pem" -CAkey "$2.key" -days 1 -extfile <(echo "$3") -out "$1.pem"
            }
            for node in a b; do
              issue "mid-$node" own/ca basicConstraints=critical,CA:true
              issue "$node" "mid-$node" subjectAltName=IP:127.0.0.1
              cat "mid-$node.pem" >> "$node.pem"
              mkdir "home-$node"
            done
            """;
        (await _box.StartTool("bash", "-ec", Issue).EndAsync()).Exits(0);
        Child Start(string node, params string[] args)
        {
            _box.Environment["HOME"] = _box.PathOf($"home-{node}");
            return _box.Start([.. args, "--tls-cert", $"{node}.pem", "--tls-key", $"{node}.key"]);
        }

        var (seed, http) = ($"127.0.0.1:{Ports.Free()}", $"127.0.0.1:{Ports.Free()}");
        Start("a", "coordinator", "--listen", seed, "--http", http);
        await Start("b", "worker", "--seed", seed).SaysAsync("is a member");

        _box.Environment["GVC_CLUSTER"] = $"https://{http}";
        Assert.Equal(6, (await _box.JsonAsync("explore", Repository.Example("traffic-light"))).Exits(0)["states"]);
    }

    [SkippableFact]
    public Task A_node_of_another_protocol_is_refused_with_a_message() =>
        TestCluster.RunAsync(null, 1, 0, async cluster =>
        {
            var address = new HostPort("127.0.0.1", Ports.Free());
            var settings = new NodeSettings(
                Roles.Worker,
                address,
                address,
                [HostPort.Parse(cluster.Coordinators[0].Address)!],
                null
            )
            {
                Protocol = NodeSettings.CurrentProtocol + 1,
            };
            await using var store = new EventStore(Database.At(cluster.Box.Environment["GVC_STORE"]));
            var node = new ClusterNode(
                settings,
                store,
                new WorkerRole(new WorkerResources(null, () => store, AnalysisRegistry.OnShards)),
                NullLogger.Instance
            );
            using var patience = new CancellationTokenSource(Wait.Patience);
            Assert.Contains(
                "incompatible",
                (await Assert.ThrowsAsync<ModelException>(() => node.RunAsync(patience.Token))).Message,
                StringComparison.Ordinal
            );
        });
}
