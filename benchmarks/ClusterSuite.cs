using System.Text.Json.Nodes;

namespace GlobalVars.Benchmarks;

/// <summary>A <see cref="LocalCluster"/> against a local run, and against itself.</summary>
internal static class ClusterSuite
{
    public static readonly string[] Models = ["philosophers", "hanoi"];

    private static readonly string[] Philosophers = Workloads.Explore("philosophers", 15);

    public static void Run(Bench bench)
    {
        using var cluster = new LocalCluster(bench);
        var first = bench.Run([.. Philosophers, .. cluster.Options]);
        var warm = bench.Time([.. Philosophers, .. cluster.Options]);
        Console.WriteLine(
            $"the first job on fresh nodes: {first.Seconds:0.00} s, {first.Seconds / warm.Seconds:0.00} times a warm one"
        );

        Compare(bench, cluster, "hanoi", 15);
        Compare(bench, cluster, "philosophers", 16);
        Console.WriteLine(
            $"coordinator's peak memory after philosophers N=16: {cluster.CoordinatorPeakMegabytes()} MB"
        );
    }

    /// <summary>What more shards cost, locally and on two workers.</summary>
    public static void Shards(Bench bench)
    {
        foreach (var shards in new[] { 2, 64, 1024 })
            Console.WriteLine($"locally, {shards} shards: {bench.Time([.. Philosophers, "--shards", $"{shards}"])}");

        Traffic(bench, workers: 2, 8, 128, 1024);
    }

    /// <summary>
    /// What goes over the wire as workers are added. They share this machine's cores, so the times say little.
    /// </summary>
    public static void Workers(Bench bench)
    {
        foreach (var workers in new[] { 4, 8, 16 })
            Traffic(bench, workers, 4 * workers, 1024);
    }

    private static void Traffic(Bench bench, int workers, params int[] shardCounts)
    {
        using var cluster = new LocalCluster(bench, workers);
        bench.Run([.. Philosophers, .. cluster.Options]);

        double? fewest = null;
        foreach (var shards in shardCounts)
        {
            var run = bench.Time([.. Philosophers, "--shards", $"{shards}", .. cluster.Options]);
            Bench.Require(run["transitions"] == 167_403_915, "the cluster counts otherwise");
            fewest ??= run.Seconds;

            var cost = StatisticsOf(bench, cluster, run);
            var (bytes, batches) = ((double)cost["wireBytes"]!, (double)cost["wireBatches"]!);
            Console.WriteLine(
                $"{workers} workers, {shards} shards: {run.Seconds:0.00} s, {run.Seconds / fewest:0.00} times {shardCounts[0]} shards; "
                    + $"{bytes / run["transitions"]:0.00} bytes a transition; "
                    + $"{2 * batches * 1e6 / run["transitions"]:0} batches and acks for a million; {bytes / batches / 1024:0} KB a batch"
            );
        }
    }

    private static JsonNode StatisticsOf(Bench bench, LocalCluster cluster, Timing run) =>
        bench.Run(["status", (string)run.Json["job"]!, .. cluster.Options]).Json["result"]!["statistics"]!;

    private static void Compare(Bench bench, LocalCluster cluster, string model, int n)
    {
        var explore = Workloads.Explore(model, n);
        var local = bench.Time(explore);
        var remote = bench.Time([.. explore, .. cluster.Options]);
        Bench.Require(local["transitions"] == remote["transitions"], "the cluster counts otherwise");

        var cost = StatisticsOf(bench, cluster, remote);
        var wireBytes = (double)cost["wireBytes"]! / remote["transitions"];
        var largestShare = (double)cost["largestShard"]! / remote["states"];
        Console.WriteLine(
            $"{model} N={n}: {remote.Seconds:0.00} s, {remote.Seconds / local.Seconds:0.0} times local "
                + $"({local.Seconds:0.00} s); {wireBytes:0.00} bytes on the wire a transition; "
                + $"the largest of {cost["shards"]} shards holds {largestShare:P2}"
        );
    }
}
