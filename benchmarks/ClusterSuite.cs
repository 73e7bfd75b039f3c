namespace GlobalVars.Benchmarks;

/// <summary>A <see cref="LocalCluster"/> against a local run.</summary>
internal static class ClusterSuite
{
    public static readonly string[] Models = ["philosophers", "hanoi"];

    public static void Run(Bench bench)
    {
        using var cluster = new LocalCluster(bench);

        string PeakAfter(int n)
        {
            bench.Time([.. Workloads.Explore("philosophers", n), .. cluster.Options]);
            return $"{cluster.CoordinatorPeakMegabytes()} MB after N={n}";
        }

        Console.WriteLine($"coordinator's peak memory on philosophers: {PeakAfter(13)}, {PeakAfter(16)}");
        foreach (var model in Models)
            Compare(bench, cluster, model);
    }

    private static void Compare(Bench bench, LocalCluster cluster, string model)
    {
        var explore = Workloads.Explore(model, 15);
        var local = bench.Time(explore);
        var remote = bench.Time([.. explore, .. cluster.Options]);
        Bench.Require(local["transitions"] == remote["transitions"], "the cluster counts otherwise");

        var status = bench.Run(["status", (string)remote.Json["job"]!, .. cluster.Options]);
        var cost = status.Json["result"]!["statistics"]!;
        var wireBytes = (double)cost["wireBytes"]! / remote["transitions"];
        var largestShare = (double)cost["largestShard"]! / remote["states"];
        Console.WriteLine(
            $"{model} N=15: {remote.Seconds:0.00} s, {remote.Seconds / local.Seconds:0.0} times local "
                + $"({local.Seconds:0.00} s); {wireBytes:0.00} bytes on the wire a transition; "
                + $"the largest of {cost["shards"]} shards holds {largestShare:P2}"
        );
    }
}
