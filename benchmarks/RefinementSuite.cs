namespace GlobalVars.Benchmarks;

/// <summary>
/// <c>refines</c> beside exploring, and the preorders beside mCRL2's <c>ltscompare</c> if that is on the <c>PATH</c>.
/// </summary>
internal static class RefinementSuite
{
    private const int Cyclers = 16;

    private static readonly (string Ours, string Theirs)[] Preorders =
    [
        ("weak-trace", "weak-trace-ac"),
        ("failures", "weak-failures"),
    ];

    public static void Run(Bench bench, int peerRuns)
    {
        AgainstExploring(bench);
        AgainstLtscompare(bench, peerRuns);
    }

    private static void AgainstExploring(Bench bench)
    {
        string[] model = [Bench.ExamplePath("paxos-commit"), "-D", "A=3"];
        var (explored, checks) = Bench.InTurns(
            bench.Runs,
            () => bench.Run(["explore", .. model]),
            () => bench.Run(["check", .. model, "--prop", "is_a_commit_protocol"]).Holding()
        );

        var (explore, check) = (Timing.MedianOf(explored), Timing.MedianOf(checks));
        Console.WriteLine(
            $"paxos-commit A=3 refines commit: {check}, {check.Seconds / explore.Seconds:0.0} times explore ({explore})"
        );
    }

    // Both tools read the same two files: the scheduler with only its starts in sight, and its quotient.
    private static void AgainstLtscompare(Bench bench, int peerRuns)
    {
        string[] ring = [.. Bench.Example("scheduler", Cyclers), "--init", "hide({token, finish}, Ring)"];
        var graph = bench.Run(["explore", .. ring, "--out", "ring.aut"]);
        bench.Run(["reduce", .. ring, "--equivalence", "branching", "--out", "turns.aut"]);
        Console.WriteLine($"scheduler N={Cyclers}: {graph["states"]:N0} states, {graph["transitions"]:N0} edges");

        foreach (var (ours, theirs) in Preorders)
        {
            var gvc = bench.Time("compare", "ring.aut", "turns.aut", "--preorder", ours);
            Bench.Require((bool)gvc.Json["refines"]!, "the scheduler does not refine its quotient");
            Console.WriteLine($"  {ours}: gvc {gvc}");
            if (Bench.FolderOf("ltscompare") is null)
                continue;

            var peer = Bench.Repeat(peerRuns, () =>
                bench.Once("ltscompare", $"--preorder={theirs}", "ring.aut", "turns.aut")
            );
            Bench.Require(peer.Output.Trim() == "true", $"ltscompare says otherwise:\n{peer.Output}");
            Console.WriteLine($"    ltscompare {peer}, {peer.Seconds / gvc.Seconds:0.0} times as long");
        }
    }
}
