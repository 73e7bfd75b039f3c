using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace GlobalVars.Benchmarks;

/// <summary>A coordinator and some worker processes on this machine.</summary>
internal sealed class LocalCluster : IDisposable
{
    private readonly List<Process> _nodes = [];

    public LocalCluster(Bench bench, int workers = 2)
    {
        var seed = FreeAddress();
        var http = FreeAddress();
        Options = ["--cluster", $"http://{http}"];
        try
        {
            Start(bench, "coordinator", "--listen", seed, "--http", http);
            for (var worker = 0; worker < workers; worker++)
                Start(bench, "worker", "--seed", seed);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>They send a command to this cluster.</summary>
    public string[] Options { get; }

    public long CoordinatorPeakMegabytes()
    {
        _nodes[0].Refresh();
        return _nodes[0].PeakWorkingSet64 >> 20;
    }

    public void Dispose()
    {
        foreach (var node in _nodes)
        {
            node.Kill();
            node.WaitForExit();
            node.Dispose();
        }
    }

    private static string FreeAddress()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return listener.LocalEndpoint.ToString()!;
    }

    private void Start(Bench bench, params string[] args)
    {
        string[] store = ["--store", Path.Join(bench.Folder, "cluster.db")];
        var node = Process.Start(
            new ProcessStartInfo(bench.Gvc, [.. args, .. store]) { RedirectStandardError = true }
        )!;
        _nodes.Add(node);

        string? line;
        do
        {
            line = node.StandardError.ReadLine();
            Bench.Require(line is not null, "a node did not start");
        } while (!line!.Contains("is a member", StringComparison.Ordinal));

        // A node whose log is not read would block.
        _ = node.StandardError.ReadToEndAsync();
    }
}
