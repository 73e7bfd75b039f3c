using System.Text.Json.Nodes;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;
using GlobalVars.Store.Events;
using GlobalVars.Tests.Recovery;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Reductions;

/// <summary>Whole jobs under either reduction or both.</summary>
[Trait("Speed", "Slow")]
public sealed class ReductionJobTests : IDisposable
{
    private const string NoDeadlock = "[true*]<true>true";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("--por")]
    [InlineData("--symmetry")]
    [InlineData("--por --symmetry")]
    public async Task Verdicts_are_those_of_the_semantics_and_traces_are_its_paths(string flags)
    {
        var traces = 0;
        foreach (var dice in Dice.Cases(90))
        {
            var (pipeline, crowd) = (new RandomPipeline(dice), new RandomCrowd(dice));
            var (text, formula) =
                flags == "--por" ? (pipeline.Text(), pipeline.Formula()) : (crowd.Text(), crowd.Formula());
            var bound = Lts.Bind(text);
            if (Lts.Explore(bound.Model, bound.Init, 300) is not { } lts)
                continue;

            HashSet<int> EndsOf(JsonNode evidence) =>
                lts.After(Expectations.Labels(evidence["trace"])!, [(int?)evidence["initial"]?["choice"] ?? 0]);

            await dice.CheckAsync($"{text}\n{formula}", async () =>
            {
                string[] job = lts.Faulty is []
                    ? ["check", "--formula", formula, "--formula", NoDeadlock]
                    : ["explore"];
                var result = await _box.JsonAsync([
                    .. job,
                    _box.Model(text),
                    .. flags.Split(' '),
                    "--shards",
                    $"{1 + dice.Below(4)}",
                ]);
                if (result.Out.Contains("might not keep", StringComparison.Ordinal))
                    return;

                if (lts.Faulty is not [])
                {
                    Assert.NotEmpty(EndsOf(result.Exits(2).Json["error"]!).Intersect(lts.Faulty));
                    return;
                }

                var holds = new NaiveLogic(lts).HoldsInitially(NaiveLogic.Parse(bound, formula));
                Assert.Equal(
                    [holds, !lts.Deadlocks.Any()],
                    Expectations.Verdicts(result).Select(verdict => verdict.Holds)
                );
                foreach (var property in result.Json["properties"]!.AsArray().Where(each => each!["trace"] is not null))
                {
                    var ends = EndsOf(property!);
                    Assert.Contains(ends, end => (string?)property!["name"] != NoDeadlock || lts.Steps[end].Count == 0);
                    traces++;
                }
            });
        }

        Assert.InRange(traces, 10, int.MaxValue);
    }

    [Theory]
    [InlineData("mcs-lock", true, true)]
    [InlineData("mcs-lock", true, false)]
    [InlineData("german", false, true)]
    public async Task Counts_and_traces_depend_neither_on_shards_nor_on_a_resume(
        string example,
        bool por,
        bool symmetry
    )
    {
        var text = File.ReadAllText(Repository.Example(example));
        var goal =
            example == "german" ? "<true*> (size(sharers) = N && latest = 2)" : "<true*.release.true*.release>true";
        await using var jobs = new WatchedJobs();
        foreach (
            var job in new[]
            {
                WatchedJobs.Request(JobKind.Explore, "m.gvpa", text),
                WatchedJobs.Request(JobKind.Check, "m.gvpa", text, goal),
            }
        )
        {
            var request = job with
            {
                Por = por,
                Symmetry = symmetry,
                Defines = new() { ["N"] = "4" },
            };
            var alone = await jobs.RunAsync(request with { Shards = 1 });
            var spread = await jobs.RunAsync(request with { Shards = 7 });
            var (before, resumed) = await jobs.InterruptAndResumeAsync(request, when: sent =>
                sent.Exists(command => command is not Seed)
            );

            Assert.Equal(JobStatus.Incomplete, before.Result.Status);
            Assert.Equal(JobStatus.Done, alone.Result.Status);
            Assert.Equal(Essence(alone.Result), Essence(spread.Result));
            Assert.Equal(Essence(alone.Result), Essence(resumed.Result));
        }
    }

    [Fact]
    public async Task A_killed_job_resumes_to_the_same_counts()
    {
        string[] explore = ["explore", Repository.Example("mcs-lock"), "-D", "N=5", "--por", "--symmetry"];
        var undisturbed = (await _box.JsonAsync(explore)).Exits(0);

        var process = _box.Start([.. explore, "--job", "j", "--checkpoint-every", "0.05", "--shards", "3"]);
        await _box.CheckpointAsync("j", above: 0);
        process.Kill();
        await process.EndAsync();
        var resumed = (await _box.JsonAsync("resume", "j")).Exits(0);

        Assert.Equal(Expectations.Counts(undisturbed.Json), Expectations.Counts(resumed.Json));
    }

    [Theory]
    [InlineData("explore leader", "--por applies")]
    [InlineData("explore german --por", "--symmetry applies")]
    [InlineData("explore mcs-lock", "--por and --symmetry apply")]
    [InlineData("check mcs-lock --prop exclusion", "--symmetry applies")]
    [InlineData("check mcs-lock --prop no_starvation", null)]
    [InlineData("explore mcs-lock --por --symmetry", null)]
    [InlineData("explore philosophers", null)]
    [InlineData("reduce mcs-lock", null)]
    public async Task A_job_at_its_limit_names_the_reductions_that_it_could_take(string job, string? advice)
    {
        var words = job.Split(' ');

        var result = await _box.JsonAsync([
            words[0],
            Repository.Example(words[1]),
            .. words[2..],
            "--max-states",
            "20",
        ]);

        Assert.Equal(advice, ((string?)result.Exits(3).Json["advice"])?.Split(" to this job")[0]);
    }

    [Theory]
    [InlineData("--por")]
    [InlineData("--symmetry")]
    public async Task A_flag_with_nothing_to_do_says_so_and_an_aut_file_is_refused(string flag)
    {
        var result = await _box.JsonAsync("explore", Repository.Example("philosophers"), flag);

        Assert.Equal((243, 945, 2, 5), Expectations.Counts(result.Exits(0).Says($"{flag} changes nothing here").Json));
        (await _box.RunAsync("explore", _box.Write("g.aut", "des (0,0,1)\n"), flag))
            .Exits(2)
            .Says("an .aut file has neither");
    }

    // A check may stop as soon as it has its verdict, so only an exploration's counts are fixed.
    private static string Essence(JobResult result) =>
        result.Properties is [var property]
            ? $"{property.Holds} {string.Join(' ', property.Trace!)}"
            : $"{result.States} {result.Transitions} {result.Deadlocks} {result.Depth}";
}
