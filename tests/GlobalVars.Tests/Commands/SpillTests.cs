using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Events;
using GlobalVars.Tests.Recovery;

namespace GlobalVars.Tests.Commands;

/// <summary>States that do not fit in memory go to the scratch folder, and no result changes.</summary>
[Trait("Speed", "Slow")]
public sealed class SpillTests : IDisposable
{
    private const string GoesOn = "going on with the states in the scratch folder";

    private static readonly string[] Philosophers = [Repository.Example("philosophers"), "-D", "N=12", "--shards", "2"];

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Random_models_have_the_same_counts_verdicts_traces_and_errors_there()
    {
        await using var inMemory = new WatchedJobs();
        await using var onDisk = new WatchedJobs { Scratch = InScratch.Everything, PausesAtOnce = true };
        foreach (var dice in Dice.Cases(40))
        {
            var model = new RandomModel(dice, faulty: dice.OneIn(8)).Text();
            string[] formulas = dice.Pick<string[]>(
                [],
                ["[true*]<true>true"],
                ["<true*>[b]false"],
                ["[true*]<true*.b>true"]
            );
            var request = WatchedJobs.Request(
                formulas is [] ? JobKind.Explore : JobKind.Check,
                "m.gvpa",
                model,
                formulas
            ) with
            {
                Shards = dice.Pick(1, 2, 5),
                MaxStates = 3000,
                MaxMemory = 32 << 20,
            };

            await dice.CheckAsync(model, async () =>
                Assert.Equal(Findings(await inMemory.RunAsync(request)), Findings(await onDisk.RunAsync(request)))
            );
        }
    }

    [Theory]
    [InlineData("explore", "philosophers", "N=12", "2M")]
    [InlineData("explore", "hanoi", "N=12", "3M", "--coverage")]
    [InlineData("explore", "german", "N=4", "6M")]
    [InlineData("explore", "counter", "N=200000", "3M")]
    [InlineData("check", "philosophers", "N=12", "2M", "--prop", "no_deadlock", "--prop", "neighbours_never_both_eat")]
    [InlineData("check", "paxos-commit", "A=2", "800K", "--prop", "is_a_commit_protocol")]
    public async Task A_job_goes_on_there_to_the_same_result(
        string command,
        string model,
        string size,
        string memory,
        params string[] options
    )
    {
        string[] job = [command, Repository.Example(model), "-D", size, "--shards", "2", .. options];
        var inMemory = await _box.JsonAsync(job);

        var spilled = await _box.JsonAsync([.. job, "--max-memory", memory, "--scratch", _box.PathOf("scratch")]);

        Assert.InRange(spilled.Exits(inMemory.Code).Says(GoesOn)["resumedFromStates"], 1, inMemory["states"] - 1);
        Assert.Equal(Findings(inMemory), Findings(spilled));
    }

    [Theory]
    [InlineData(typeof(Expand))]
    [InlineData(typeof(Continue))]
    [InlineData(typeof(Settle))]
    public async Task A_stop_in_the_middle_of_a_level_loses_no_candidate(Type at)
    {
        await using var jobs = new WatchedJobs { Scratch = InScratch.Everything, PausesAtOnce = true };
        var request = WatchedJobs.Request(JobKind.Explore, "m.gvpa", File.ReadAllText(Philosophers[0])) with
        {
            Defines = new() { ["N"] = "11" },
            MaxMemory = 4 << 20,
        };

        var (before, after) = await jobs.InterruptAndResumeAsync(request, commands =>
            commands.Count(at.IsInstanceOfType) == 20
        );

        Assert.Equal(
            (JobStatus.Incomplete, before.Result.States),
            (before.Result.Status, after.Result.ResumedFromStates)
        );
        Assert.Equal((177_147, 1_515_591, 2), (after.Result.States, after.Result.Transitions, after.Result.Deadlocks));
    }

    [SkippableFact]
    public async Task A_full_disk_is_a_stop_that_a_resume_gets_past()
    {
        Skip.IfNot(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess);
        var small = Directory.CreateDirectory(_box.PathOf("small")).FullName;
        string[] explore = [Child.Gvc, "explore", .. Philosophers, "--max-memory", "2M", "--job", "j", "--json"];

        var inOwnMounts = _box.StartTool(
            "unshare",
            [
                "--mount",
                "sh",
                "-c",
                "mount -t tmpfs -o size=1m none \"$0\" && exec \"$@\"",
                small,
                .. explore,
                "--scratch",
                small,
            ]
        );

        var stopped = (await inOwnMounts.EndAsync())
            .Exits(3)
            .Says(GoesOn)
            .Says("states do not fit in the scratch folder");
        var resumed = (await _box.JsonAsync("resume", "j", "--scratch", _box.PathOf("roomy"))).Exits(0).Says(GoesOn);
        Assert.Equal((531_441, 4_960_116, 2, 12), Expectations.Counts(resumed.Json));
        Assert.InRange(resumed["resumedFromStates"], stopped["states"], 531_440);
    }

    private static string Findings(Outcome outcome)
    {
        var result = outcome.Json.AsObject();
        result.Remove("job");
        result.Remove("resumedFromStates");
        return result.ToJsonString();
    }

    private static string Findings(WatchedRun run) =>
        ResultJson.Write(run.Result with { Job = null, Statistics = null });
}
