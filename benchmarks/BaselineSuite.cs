namespace GlobalVars.Benchmarks;

/// <summary>
/// This build against another, in turns, on the jobs of the other suites. Both must give the same results. A ratio is
/// the median of the ratios within each turn, so above 1 this build is slower.
/// </summary>
/// <param name="only">Keeps to the jobs whose names hold one of these. Empty for all.</param>
internal sealed class BaselineSuite(Bench ours, Bench baseline, string[] only)
{
    // A short job is run more often, since the same noise is a larger part of it.
    private const double SecondsPerRunAskedFor = 2;
    private const int MostRunsPerRunAskedFor = 8;

    public void Run()
    {
        Console.WriteLine("| Job | Turns | Baseline | This build | Ratio |\n|---|--:|--:|--:|--:|");
        Compare("traffic light", _ => ["explore", Bench.ExamplePath("traffic-light")]);
        foreach (var (model, n) in Workloads.Standard)
            Compare($"explore {model} N={n}", _ => Workloads.Explore(model, n));

        Compare("explore counter N=1,000,000", _ => Workloads.Explore("counter", 1_000_000));
        foreach (var (name, text) in Workloads.Encodings()[1..])
            Compare($"encoding: {name}", bench => ["explore", bench.Write("variant.gvpa", text), "-D", "N=15"]);

        CompareAnalyses();
        CompareInputs();
        CompareCheckpoints();
        CompareClusters();
        Compare("scale: philosophers N=18", _ => Workloads.Explore("philosophers", 18));
    }

    // All but the job's name, which is random, and how the states were stored.
    private static string FindingsOf(Timing run)
    {
        var result = run.Json.AsObject();
        foreach (var field in new[] { "job", "encoding", "stateBits", "note" })
            result.Remove(field);

        return result.ToJsonString();
    }

    private bool IsChosen(string name) =>
        only.Length == 0 || only.Any(part => name.Contains(part, StringComparison.Ordinal));

    private void CompareAnalyses()
    {
        foreach (var analysis in Workloads.Analyses)
        {
            var name = analysis is [_, "--formula", _] ? "check an alternating formula" : string.Join(' ', analysis);
            Compare($"analysis: {name}", _ => Workloads.Analyse(analysis));
        }

        string[] branching = ["--init", "hide({holds}, par i: Seat . Philosopher(i))", "--equivalence", "branching"];
        Compare("analysis: reduce, branching", _ => ["reduce", .. Bench.Example("philosophers", 13), .. branching]);
        Compare("analysis: reduce a chain", _ => ["reduce", .. Bench.Example("counter", 100_000)]);
        Compare("analysis: compare two chains", bench => Workloads.CompareChains(bench, 100_000));
    }

    private void CompareInputs()
    {
        Compare("input: 10,000 equations", bench => Workloads.ExploreEquations(bench, 10_000));
        Compare("input: 1,000 components", bench => Workloads.ExploreRing(bench, 1_000));
        Compare("input: 100 MB of .aut", bench => Workloads.ExploreAut(bench, 100));
        Compare("output: 5 million edges to .aut", _ =>
            [.. Workloads.Explore("philosophers", 12), "--out", Path.Join(ours.Folder, "written.aut")]
        );
    }

    private void CompareCheckpoints()
    {
        var explore = Workloads.Explore("philosophers", 17);
        Compare("checkpoints: every 10 s", _ => [.. explore, "--checkpoint-every", "10"]);
        Compare("checkpoints: restore", bench =>
        {
            // The limit stops the job again as soon as it is restored.
            bench.Run([.. explore, "--job", "restore", "--max-states", "128e6"]);
            return ["resume", "restore"];
        });
    }

    private void CompareClusters()
    {
        var models = Array.FindAll(ClusterSuite.Models, model => IsChosen($"cluster: {model}"));
        if (models.Length == 0)
            return;

        using var ourCluster = new LocalCluster(ours);
        using var theirCluster = new LocalCluster(baseline);
        foreach (var model in models)
        {
            Compare($"cluster: {model}", bench =>
            {
                var cluster = bench == ours ? ourCluster : theirCluster;
                string[] command = [.. Workloads.Explore(model, 15), .. cluster.Options];

                // The first job on fresh nodes takes longer.
                bench.Run(command);
                return command;
            });
        }
    }

    /// <param name="prepare">Sets a job up for one build, and returns its command.</param>
    private void Compare(string name, Func<Bench, string[]> prepare)
    {
        if (!IsChosen(name))
            return;

        var theirCommand = prepare(baseline);
        var ourCommand = prepare(ours);
        (List<Timing> First, List<Timing> Second) Turns(int count) =>
            Bench.InTurns(count, () => baseline.Run(theirCommand), () => ours.Run(ourCommand));

        var (theirRuns, ourRuns) = Turns(ours.Runs);
        var factor = Math.Min(MostRunsPerRunAskedFor, (int)(SecondsPerRunAskedFor / theirRuns[0].Seconds));
        var more = Turns(Math.Max(0, factor - 1) * ours.Runs);
        theirRuns.AddRange(more.First);
        ourRuns.AddRange(more.Second);
        Bench.Require(
            FindingsOf(theirRuns[0]) == FindingsOf(ourRuns[0]),
            $"{name} has another result:\n{theirRuns[0].Output}{ourRuns[0].Output}"
        );

        var ratio = Bench.Median(ourRuns.Zip(theirRuns, (our, their) => our.Seconds / their.Seconds));
        Console.WriteLine(
            $"| {name} | {ourRuns.Count} | {Timing.MedianOf(theirRuns)} | {Timing.MedianOf(ourRuns)} | {ratio:0.00} |"
        );
    }
}
