namespace GlobalVars.Tests.Cluster;

/// <summary>Failures after exploration, during the fixpoint and refinement rounds.</summary>
public sealed class AnalysisFailureTests
{
    // A long chain into a cycle takes a great many rounds, which leaves time to strike between them.
    private const string Chain = """
        const N = 1;
        var n: 0..N = 0;
        act done, spin;
        proc P = (n < N) -> assign(n, n + 1).P + (n = N) -> spin.P;
        init hide({n}, P);
        prop spins = mu X. [!spin]X && <true>true;
        prop ends = <true*.done>true || [true*.spin] mu X. [!done]X && <true>true;
        """;

    [SkippableFact]
    public Task A_worker_is_killed_during_the_fixpoint_rounds_and_another_during_refinement() =>
        TestCluster.RunAsync(null, 1, 3, async cluster =>
        {
            var (box, model) = (cluster.Box, cluster.Box.Model(Chain));
            (
                await box.JsonAsync(
                    "check",
                    model,
                    "-D",
                    "N=3000",
                    "--job",
                    "check",
                    "--checkpoint-every",
                    "0.05",
                    "--detach"
                )
            ).Exits(0);
            await WhileAsync(box, "check", "solving", 3001);
            cluster.Workers[0].Process.Kill();
            var verdicts = (await box.JsonAsync("status", "check", "--wait")).Exits(1);
            Assert.Equal([("spins", true), ("ends", false)], Expectations.Verdicts(verdicts));
            Assert.Equal(3001, verdicts["resumedFromStates"]);

            (
                await box.JsonAsync(
                    "reduce",
                    model,
                    "-D",
                    "N=400",
                    "--job",
                    "reduce",
                    "--checkpoint-every",
                    "0.05",
                    "--detach"
                )
            ).Exits(0);
            await WhileAsync(box, "reduce", "refining", 401);
            cluster.Workers[1].Process.Kill();
            var quotient = (await box.JsonAsync("status", "reduce", "--wait")).Exits(0);
            Assert.Equal(
                (401, 401, 401),
                (quotient["reducedStates"], quotient["reducedTransitions"], quotient["resumedFromStates"])
            );
        });

    [Theory]
    [InlineData("spins", true)]
    [InlineData("ends", false)]
    public async Task A_check_that_is_interrupted_in_its_fixpoint_rounds_resumes_there(string property, bool holds)
    {
        using var server = await Http.Server.StartAsync();
        var box = server.Box;
        (
            await box.JsonAsync(
                "check",
                box.Model(Chain),
                "-D",
                "N=500000",
                "--shards",
                "4",
                "--prop",
                property,
                "--job",
                "j",
                "--checkpoint-every",
                "0.02",
                "--detach"
            )
        ).Exits(0);
        await WhileAsync(box, "j", "solving", 500_001);
        server.Process.Kill();
        var result = (
            await box.JsonAsync("resume", "j", "--store", box.PathOf("jobs.db"), "--checkpoint-every", "60")
        ).Exits(holds ? 0 : 1);
        Assert.Equal(500_001, result["resumedFromStates"]);
    }

    private static async Task WhileAsync(Sandbox box, string job, string phase, long states)
    {
        var first = await box.StatusAsync(job, s =>
            (string?)s["progress"]?["phase"] == phase && (long?)s["checkpoint"]?["states"] == states
        );
        Assert.NotNull(first["progress"]!["round"]);
        await box.StatusAsync(job, s => (int?)s["checkpoint"]?["number"] > (int)first["checkpoint"]!["number"]!);
    }
}
