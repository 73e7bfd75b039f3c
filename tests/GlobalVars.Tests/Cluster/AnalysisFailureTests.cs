using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Events;
using GlobalVars.Store.Journals;
using GlobalVars.Tests.Recovery;

namespace GlobalVars.Tests.Cluster;

/// <summary>Failures after exploration, during the fixpoint and refinement rounds.</summary>
[Trait("Speed", "Slow")]
public sealed class AnalysisFailureTests
{
    // A long chain into a cycle takes a great many rounds, which leaves time to strike between them. The
    // jobs have too little memory for a replica, which would be done with it at once.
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
            string[] options = ["--shards", "3", "--checkpoint-every", "0.05", "--max-memory", "15M", "--detach"];
            (await box.JsonAsync(["check", model, "-D", "N=1500", "--job", "check", .. options])).Exits(0);
            await WhileAsync(box, "check", "solving", 1501);
            cluster.Workers[0].Process.Kill();
            var verdicts = (await box.JsonAsync("status", "check", "--wait")).Exits(1);
            Assert.Equal([("spins", true), ("ends", false)], Expectations.Verdicts(verdicts));
            Assert.Equal(1501, verdicts["resumedFromStates"]);
            await CheckNoStepBackAsync(box, "check", SolvingPlace);

            (await box.JsonAsync(["reduce", model, "-D", "N=200", "--job", "reduce", .. options])).Exits(0);
            await WhileAsync(box, "reduce", "refining", 201);
            cluster.Workers[1].Process.Kill();
            var quotient = (await box.JsonAsync("status", "reduce", "--wait")).Exits(0);
            Assert.Equal(
                (201, 201, 201),
                (quotient["reducedStates"], quotient["reducedTransitions"], quotient["resumedFromStates"])
            );
            await CheckNoStepBackAsync(box, "reduce", state => state.Refinement?.Round);
        });

    [SkippableFact]
    public Task A_worker_is_killed_during_the_search_for_fair_cycles() =>
        TestCluster.RunAsync(null, 1, 2, async cluster =>
        {
            var box = cluster.Box;
            var formulas = Enumerable
                .Range(0, 2)
                .SelectMany(i =>
                    new[]
                    {
                        "--formula",
                        $"[true*.request({i})] happens(enter({i})) assuming justness, optional(request)",
                    }
                );
            string[] check = ["check", Repository.Example("locks/lamport-1-bit"), "-D", "N=6", .. formulas];
            (await box.JsonAsync([.. check, "--job", "j", "--checkpoint-every", "0.2", "--detach"])).Exits(0);
            await WhileAsync(box, "j", "solving", 1_406_049);
            cluster.Workers[0].Process.Kill();

            var result = (await box.JsonAsync("status", "j", "--wait")).Exits(1);

            Assert.Equal([true, false], Expectations.Verdicts(result).Select(verdict => verdict.Holds));
            Assert.Equal(1_406_049, result["resumedFromStates"]);
            await CheckNoStepBackAsync(box, "j", SolvingPlace);
        });

    [SkippableFact]
    public Task A_worker_is_killed_during_a_search_for_ltl_and_refinement() =>
        TestCluster.RunAsync(null, 1, 2, async cluster =>
        {
            var box = cluster.Box;
            string[] check = ["check", Repository.Example("probe-ring"), "-D", "N=5", "--job", "j"];
            (await box.JsonAsync([.. check, "--checkpoint-every", "0.05", "--detach"])).Exits(0);
            await box.StatusAsync("j", status => (long?)status["checkpoint"]?["states"] > 0);
            cluster.Workers[0].Process.Kill();

            var result = (await box.JsonAsync("status", "j", "--wait")).Exits(1);

            var verdicts = Expectations.Verdicts(result).Select(verdict => verdict.Holds);
            Assert.Equal([true, true, false, true, true, false], verdicts);
            Assert.InRange(result["resumedFromStates"], 1, result["states"]);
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
                "N=200000",
                "--max-memory",
                "48M",
                "--shards",
                "4",
                "--prop",
                property,
                "--job",
                "j",
                "--checkpoint-every",
                "0.008",
                "--detach"
            )
        ).Exits(0);
        await WhileAsync(box, "j", "solving", 200_001);
        server.Process.Kill();
        var result = (
            await box.JsonAsync(
                "resume",
                "j",
                "--store",
                box.PathOf("jobs.db"),
                "--checkpoint-every",
                "60",
                "--max-memory",
                "4G"
            )
        ).Exits(holds ? 0 : 1);
        Assert.Equal(200_001, result["resumedFromStates"]);
        await CheckNoStepBackAsync(box, "j", SolvingPlace);
    }

    // Every round pauses at once here, so the flip that runs down the chain takes a round for about each hop between
    // shards. Had the job lost either its place in the plan or its bits, it would need all those rounds again.
    [Theory]
    [InlineData("spins")]
    [InlineData("ends")]
    public async Task Solving_goes_on_from_its_saved_place_and_bits(string property)
    {
        const int Length = 2000;
        static List<Command> LastSolve(List<Command> all) =>
            [.. all.SkipWhile(command => command is not Observe { Level: > Length })];
        static int Hops(List<Command> all) =>
            LastSolve(all)
                .SkipWhile(command => command is not Propagate)
                .TakeWhile(command => command is not StartSearch)
                .Count(command => command is Continue);

        var request = ChainRequest(JobKind.Check, Length) with { Properties = [new(Name: property)] };
        var (whole, _) = await InterruptAndResumeAsync(request, when: _ => false);

        Assert.InRange(Hops(whole.Commands), Length / 4, int.MaxValue);

        var (before, after) = await InterruptAndResumeAsync(request, when: sent =>
            sent.Count % 50 == 0 && Hops(sent) > Hops(whole.Commands) * 3 / 4
        );
        Assert.Equal(JobStatus.Incomplete, before.Result.Status);
        Assert.Equal(
            whole.Result.Properties!.Select(p => (p.Holds, p.Trace?.Count)),
            after.Result.Properties!.Select(p => (p.Holds, p.Trace?.Count))
        );
        Assert.Equal(
            [typeof(Restore), typeof(Observe), typeof(StartPropagation)],
            after.Commands.Where(command => command is not Continue).Take(3).Select(command => command.GetType())
        );
        Assert.InRange(Hops(after.Commands), 1, Hops(whole.Commands) / 2);
    }

    [Theory]
    [InlineData("strong")]
    [InlineData("state-based")]
    public async Task Refinement_goes_on_from_its_saved_round_and_partition(string equivalence)
    {
        static List<long> Splits(WatchedRun run) => [.. run.Commands.OfType<Split>().Select(split => split.Round)];

        // The state-based chain is told apart by its valuations at once, so it is stopped after that round.
        var stopAfter = equivalence == "strong" ? 60 : 0;
        var request = ChainRequest(JobKind.Reduce, 100) with
        {
            Equivalence = EnumWords.Parse<Bisimilarity>(equivalence),
        };
        var (whole, _) = await InterruptAndResumeAsync(request, when: _ => false);
        var (before, after) = await InterruptAndResumeAsync(request, when: sent =>
            sent[^1] is Split split && split.Round == stopAfter
        );

        Assert.Equal(stopAfter, Splits(before)[^1]);

        // No round is done twice. The first after a resume signs by labels alone, and so there is one more.
        Assert.Equal([.. Splits(whole), Splits(whole)[^1] + 1], [.. Splits(before), .. Splits(after)]);
        Assert.DoesNotContain(after.Commands, command => command is Seed or Expand or RunAhead);
        Assert.Equal((101, 101), (after.Result.ReducedStates, after.Result.ReducedTransitions));
    }

    private static long? SolvingPlace(JobState state) =>
        state.Check?.Solving is { } at ? ((long)at.Pass << 32) + at.Step : null;

    private static JobRequest ChainRequest(JobKind kind, int length) =>
        new()
        {
            Command = kind,
            Inputs = [new JobInput("chain.gvpa", Chain)],
            Defines = new() { ["N"] = $"{length}" },
            Shards = 2,
            MaxMemory = 15 << 20,
        };

    private static async Task WhileAsync(Sandbox box, string job, string phase, long states)
    {
        var first = await box.StatusAsync(job, s =>
            (string?)s["progress"]?["phase"] == phase && (long?)s["checkpoint"]?["states"] == states
        );
        Assert.NotNull(first["progress"]!["round"]);
        await box.StatusAsync(job, s => (int?)s["checkpoint"]?["number"] > (int)first["checkpoint"]!["number"]!);
    }

    // The job was restored from a commit inside the phase, and no later commit lies before that.
    private static async Task CheckNoStepBackAsync(Sandbox box, string job, Func<JobState, long?> placeOf)
    {
        await using var store = new EventStore(Database.At(box.PathOf("jobs.db")));
        var rows = await store.ReadAsync(StreamIds.Events(await new JobArchive(store).FindAsync(job)));
        var events = rows.ConvertAll(row => row.Event);
        var recovery = events.FindLastIndex(stored => stored is EpochStarted { IsRecovery: true });
        var restored = placeOf(events[..recovery].OfType<CheckpointCommitted>().Last().State);
        Assert.NotNull(restored);
        Assert.DoesNotContain(events[recovery..].OfType<CheckpointCommitted>(), commit =>
            placeOf(commit.State) < restored
        );
    }

    private static async Task<(WatchedRun Before, WatchedRun After)> InterruptAndResumeAsync(
        JobRequest request,
        Func<List<Command>, bool> when
    )
    {
        await using var jobs = new WatchedJobs { PausesAtOnce = true };
        return await jobs.InterruptAndResumeAsync(request, when);
    }
}
