using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace GlobalVars.Benchmarks;

/// <summary>A coordinator and two worker processes on this machine, against a local run.</summary>
internal static class ClusterSuite
{
    public static void Run(Bench bench)
    {
        var (seed, http, nodes) = (FreeAddress(), FreeAddress(), new List<Process>());
        string[] cluster = ["--cluster", $"http://{http}"];
        try
        {
            foreach (
                var args in new string[][]
                {
                    ["coordinator", "--listen", seed, "--http", http],
                    ["worker", "--seed", seed],
                    ["worker", "--seed", seed],
                }
            )
            {
                nodes.Add(
                    Process.Start(
                        new ProcessStartInfo(bench.Gvc, [.. args, "--store", Path.Join(bench.Folder, "cluster.db")])
                        {
                            RedirectStandardError = true,
                        }
                    )!
                );
                while (
                    nodes[^1].StandardError.ReadLine() is var line
                    && line?.Contains("is a member", StringComparison.Ordinal) != true
                )
                    Bench.Require(line is not null, "a node did not start");
                _ = nodes[^1].StandardError.ReadToEndAsync();
            }
            int[] sizes = [13, 16];
            var peaks = sizes.Select(n =>
            {
                bench.Time(["explore", .. bench.Example("philosophers", n), .. cluster]);
                nodes[0].Refresh();
                return $"{nodes[0].PeakWorkingSet64 >> 20} MB after N={n}";
            });
            Console.WriteLine($"coordinator's peak memory on philosophers: {string.Join(", ", peaks)}");
            foreach (var model in new[] { "philosophers", "hanoi" })
            {
                string[] explore = ["explore", .. bench.Example(model, 15)];
                var (local, remote) = (bench.Time(explore), bench.Time([.. explore, .. cluster]));
                Bench.Require(local["transitions"] == remote["transitions"], "the cluster counts otherwise");
                var cost = bench.Run(["status", (string)remote.Json["job"]!, .. cluster]).Json["result"]![
                    "statistics"
                ]!;
                Console.WriteLine(
                    $"{model} N=15: {remote.Seconds:0.00} s, {remote.Seconds / local.Seconds:0.0} times local ({local.Seconds:0.00} s); {(double)cost["wireBytes"]! / remote["transitions"]:0.00} bytes on the wire a transition; "
                        + $"the largest of {cost["shards"]} shards holds {(double)cost["largestShard"]! / remote["states"]:P2}"
                );
            }
        }
        finally
        {
            foreach (var node in nodes)
            {
                node.Kill();
                node.WaitForExit();
                node.Dispose();
            }
        }
    }

    private static string FreeAddress()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return listener.LocalEndpoint.ToString()!;
    }
}
