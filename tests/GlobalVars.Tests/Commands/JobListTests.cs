using GlobalVars.Coordinator.Jobs;

namespace GlobalVars.Tests.Commands;

/// <summary>What stored jobs say of themselves.</summary>
public sealed class JobListTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_names_that_are_made_for_thousands_of_jobs_on_one_model_all_differ()
    {
        var names = Enumerable.Range(0, 20_000).Select(_ => JobNames.For("lock.gvpa")).ToList();

        Assert.Equal(names.Count, names.Distinct().Count());
        Assert.All(names, name => Assert.True(JobNames.IsValid(name)));
    }

    [Fact]
    public async Task The_list_says_what_each_job_found_in_80_columns_and_is_filtered_and_deleted_from()
    {
        var longName = new string('n', 60);
        (await _box.RunAsync("check", Repository.Example("peterson"), "--job", "lock")).Exits(1);
        (await _box.RunAsync("explore", Repository.Example("philosophers"), "-D", "N=4", "--job", longName)).Exits(0);
        (
            await _box.RunAsync(
                "compare",
                Repository.Example("congruence"),
                "--left",
                "P",
                "--right",
                "Q",
                "--job",
                "pq"
            )
        ).Exits(0);
        (await _box.RunAsync("explore", _box.Model("var x: 0..1 = 1; init assign(x, x + 1);"), "--job", "wrong")).Exits(
            2
        );

        var list = (await _box.RunAsync("jobs")).Exits(0).Says($"\n{longName}\n").Says("N = 4").Says("P against Q").Out;
        Assert.All(list.Split('\n'), line => Assert.True(line.Length <= 80, line));
        Assert.Matches(@"lock +done +1 of 5 fails +26 +\d+(\.\d+)? s +[\d.]+ [KM]B", list);

        var jobs = (await _box.JsonAsync("jobs")).Json["jobs"]!.AsArray();
        Assert.Equal(
            ["1 of 5 fails", "2 deadlocks", "equivalent", "a run-time error"],
            jobs.Select(job => (string?)job!["found"])
        );
        Assert.Equal([true, null, null, null], jobs.Select(job => (bool?)job!["refuted"]));

        Assert.Equal(["lock"], await NamesAsync("PETERSON", "fail"));
        Assert.Equal([longName], await NamesAsync("N=4"));

        (await _box.RunAsync("delete", "lock", "qp")).Exits(2).Says("there is no job 'qp'");
        Assert.Equal(4, (await NamesAsync()).Count);
        Assert.Equal(2, (await _box.JsonAsync("delete", "lock", "pq", "lock")).Exits(0).Json["jobs"]!.AsArray().Count);
        Assert.Equal([longName, "wrong"], await NamesAsync());
    }

    /// <summary>Filters, each with the jobs of <see cref="RunJobsToFilterAsync"/> that it takes.</summary>
    internal static (string Filter, string[] Jobs)[] Filters =>
        [
            ("N=1", ["one"]),
            ("n = 12", ["twelve"]),
            ("N=", ["one", "twelve"]),
            ("equivalent", ["same"]),
            ("not equivalent", ["other"]),
            ("deadlock", ["one"]),
            ("no deadlock", ["twelve"]),
            ("lve DONE", ["twelve"]),
        ];

    internal static async Task RunJobsToFilterAsync(Sandbox box)
    {
        var model = box.Write("m.gvpa", "const N = 1; act a; proc P = (N > 1) -> a.P; init P;");
        var pair = box.Write("p.gvpa", "act a;");
        (await box.RunAsync("explore", model, "--job", "one")).Exits(0);
        (await box.RunAsync("explore", model, "-D", "N=12", "--job", "twelve")).Exits(0);
        (await box.RunAsync("compare", pair, "--left", "a", "--right", "a", "--job", "same")).Exits(0);
        (await box.RunAsync("compare", pair, "--left", "a", "--right", "a.a", "--job", "other")).Exits(1);
    }

    [Fact]
    public async Task A_filter_takes_no_job_that_merely_looks_like_it()
    {
        await RunJobsToFilterAsync(_box);

        foreach (var (filter, jobs) in Filters)
            Assert.Equal(jobs, await NamesAsync(filter.Split(' ')));
    }

    [Fact]
    public async Task A_resumed_job_keeps_its_question_and_adds_to_its_time_and_history()
    {
        string[] check =
        [
            "check",
            Repository.Example("philosophers"),
            "-D",
            "N=9",
            "--prop",
            "neighbours_never_both_eat",
            "--formula",
            "true",
            "--job",
            "j",
        ];
        (await _box.RunAsync([.. check, "--max-states", "100"])).Exits(3);
        var before = (await _box.JsonAsync("status", "j")).Json;
        Assert.Equal("1 of 2 holds", (string?)before["found"]);

        (await _box.RunAsync("resume", "j", "--max-states", "1e6")).Exits(0);
        var after = (await _box.JsonAsync("status", "j")).Json;
        Assert.Equal("all 2 hold", (string?)after["found"]);
        Assert.Equal("""[{"name":"N","value":"9","given":true}]""", after["constants"]!.ToJsonString());
        Assert.Equal("""[{"name":"philosophers.gvpa"}]""", after["request"]!["inputs"]!.ToJsonString());
        Assert.StartsWith("[true*] forall i: Seat", (string?)after["formulas"]![0], StringComparison.Ordinal);
        Assert.Equal("true", (string?)after["formulas"]![1]);

        Assert.True((double)after["seconds"]! >= (double)before["seconds"]!);
        var history = after["result"]!["statistics"]!["history"]!
            .AsArray()
            .Select(sample => (long)sample!["states"]!)
            .ToList();
        Assert.Contains((long)before["states"]!, history);
        Assert.Equal(19_683, history[^1]);
    }

    private async Task<List<string?>> NamesAsync(params string[] words) =>
        [
            .. (await _box.JsonAsync(["jobs", .. words])).Exits(0).Json["jobs"]!
                .AsArray()
                .Select(job => (string?)job!["job"]),
        ];
}
