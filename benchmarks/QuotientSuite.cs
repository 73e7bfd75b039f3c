namespace GlobalVars.Benchmarks;

/// <summary><c>reduce</c> from <c>.aut</c> to <c>.aut</c>, beside mCRL2's ltsconvert if that is installed.</summary>
internal static class QuotientSuite
{
    public static void Run(Bench bench, int peerRuns)
    {
        string[] ring = [.. Workloads.Explore("scheduler", 15), "--init", "hide({token, finish}, Ring)"];
        Compare(bench, peerRuns, ring, "branching", ["branching-bisim", "branching-bisim-gjkw", "branching-bisim-gj"]);
        Compare(bench, peerRuns, Workloads.Explore("philosophers", 12), "strong", ["bisim", "bisim-gjkw", "bisim-gj"]);
    }

    private static void Compare(Bench bench, int peerRuns, string[] explore, string equivalence, string[] algorithms)
    {
        var graph = bench.Run([.. explore, "--out", "graph.aut"]);
        var gvc = bench.Time("reduce", "graph.aut", "--equivalence", equivalence, "--out", "ours.aut");
        Console.WriteLine($"{equivalence}, {graph["states"]:N0} states and {graph["transitions"]:N0} edges: gvc {gvc}");
        if (Bench.FolderOf("ltsconvert") is null)
            return;

        foreach (var algorithm in algorithms)
        {
            var peer = Bench.Repeat(peerRuns, () =>
                bench.Once("ltsconvert", $"--equivalence={algorithm}", "graph.aut", "theirs.aut")
            );
            Bench.Require(SizesIn(bench, "ours.aut") == SizesIn(bench, "theirs.aut"), "the quotients differ in size");
            Console.WriteLine($"  ltsconvert {algorithm}: {peer}, {peer.Seconds / gvc.Seconds:0.0} times as long");
        }
    }

    // The header is "des (INITIAL, EDGES, STATES)".
    private static (string Edges, string States) SizesIn(Bench bench, string file)
    {
        var header = File.ReadLines(Path.Join(bench.Folder, file)).First();
        var fields = header.Split([',', ')'], StringSplitOptions.TrimEntries);
        return (fields[1], fields[2]);
    }
}
