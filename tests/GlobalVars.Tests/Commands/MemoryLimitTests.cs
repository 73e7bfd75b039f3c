namespace GlobalVars.Tests.Commands;

/// <summary>
/// Every command and every phase keeps to --max-memory, and what was found before a limit is not lost.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class MemoryLimitTests : IDisposable
{
    private static readonly string Counter = Repository.Example("counter");

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("explore", "states", 59_049)]
    [InlineData("check --formula [true*]<true*>[true]false", "states", 59_049)]
    [InlineData("reduce", "reducedStates", 59_048)]
    [InlineData("compare --left delta", "states", 59_050)]
    public async Task A_job_stops_at_the_limit_and_goes_on_with_a_higher_one(string command, string field, long count)
    {
        _box.Environment["GVC_SCRATCH"] = "/dev/null/none";
        string[] words = command.Split(' ');
        string[] model = [Repository.Example("philosophers"), "-D", "N=10", "--shards", "1", "--job", "j"];
        var stopped = await _box.JsonAsync([words[0], .. model, .. words[1..], "--max-memory", "500K"]);
        stopped.Exits(3).Says("\"limit\":\"memory\"").Says("memory limit of 500 KB");

        Assert.Equal(count, (await _box.JsonAsync("resume", "j", "--max-memory", "1G"))[field]);
    }

    // A process of its own, since the measure is the growth of the heap.
    [SkippableTheory]
    [InlineData("explore", "m.gvpa")]
    [InlineData("translate", "m.gvpa --out out")]
    [InlineData("reduce", "labels.aut")]
    public async Task Compiling_counts_against_the_limit(string command, string arguments)
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        var sum = string.Join(" + ", Enumerable.Range(0, 200_000).Select(i => $"a({i})"));
        _box.Write("m.gvpa", $"act a(0..199999); init {sum};");
        var edges = string.Concat(Enumerable.Range(0, 500_000).Select(i => $"(0,a({i}),0)\n"));
        _box.Write("labels.aut", $"des (0,500000,1)\n{edges}");

        var result = await _box.Start([command, .. arguments.Split(' '), "--max-memory", "2M", "--json"]).EndAsync();
        result.Exits(3).Says("the memory limit of 2 MB is reached while compiling").Says("\"limit\":\"memory\"");
    }

    [Theory]
    [InlineData("--formula", "[true*] n <= N", "--prop", "terminates")]
    [InlineData("--prop", "terminates", "--formula", "[true*] n <= N")]
    public async Task A_prop_that_does_not_fit_costs_no_other_its_verdict(params string[] props)
    {
        var result = await _box.JsonAsync([
            "check",
            Counter,
            "-D",
            "N=1000000",
            "--shards",
            "1",
            "--max-memory",
            "40M",
            "--scratch",
            "/dev/null/none",
            .. props,
        ]);

        Assert.Equal(1_000_001, result.Exits(3)["states"]);
        Assert.Equivalent(
            new (string, bool?)[] { ("[true*] n <= N", true), ("terminates", null) }.ToDictionary(),
            Expectations.Verdicts(result).ToDictionary(),
            strict: true
        );
    }

    // The invariant fails 19 steps away, and the whole graph has 19 million states.
    [Theory]
    [InlineData("--max-memory", "20M")]
    [InlineData("--max-states", "700000")]
    public async Task What_the_states_at_a_limit_decide_is_given_beside_a_liveness_prop(string limit, string value)
    {
        var model = _box.Model(
            """
            var c[0..6]: 0..10 = 0;
            act up(0..6);
            proc P(i: 0..6) = (c[i] < 10) -> up(i) { c[i] := c[i] + 1 }.P(i);
            init par i: 0..6 . P(i);
            prop low = [true*] c[0] + c[1] + c[2] < 19;
            prop reached = <true*.up(0).up(1)> c[0] + c[1] = 18;
            prop ends = inevitably(forall i: 0..6 . c[i] = 10) assuming justness;
            """
        );

        var result = await _box.JsonAsync("check", model, limit, value, "--shards", "2");

        Assert.Equal([("low", false), ("reached", true), ("ends", null)], Expectations.Verdicts(result.Exits(3)));
    }

    [Fact]
    public async Task A_reduction_that_fits_does_so_however_often_it_takes_a_checkpoint()
    {
        string[] reduce = ["reduce", Repository.Example("philosophers"), "-D", "N=11", "--shards", "2"];
        var expected = (await _box.JsonAsync(reduce)).Exits(0)["reducedStates"];

        var result = await _box.JsonAsync([
            .. reduce,
            "--max-memory",
            "19M",
            "--job",
            "j",
            "--checkpoint-every",
            "0.2",
        ]);

        Assert.Equal(expected, result.Exits(0)["reducedStates"]);
    }

    [Fact]
    public async Task A_trace_that_does_not_fit_leaves_its_verdict_and_comes_with_a_resume()
    {
        string[] check =
        [
            "check",
            Counter,
            "-D",
            "N=200000",
            "--shards",
            "1",
            "--formula",
            "[true*] n < N",
            "--job",
            "j",
        ];
        (await _box.RunAsync([.. check, "--max-memory", "24M"]))
            .Exits(3)
            .Says("[true*] n < N: fails")
            .Says("is reached while tracing");
        (await _box.RunAsync("status", "j")).Says("verdicts    [true*] n < N: fails");

        (await _box.RunAsync("resume", "j", "--max-memory", "4G")).Exits(1).Says("counterexample, 200,000 steps");
    }

    // The runtime takes this variable for a container's limit, and then caps its heap at three quarters of that.
    [SkippableFact]
    public async Task In_a_container_the_default_is_three_quarters_of_the_whole_limit()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        _box.Environment["DOTNET_GCTotalPhysicalMemory"] = $"0x{320 << 20:x}";
        var model = _box.Model(
            "var wide[0..999]: 0..999999999 = 0, n: 0..999999999 = 0; proc P = assign(n, n + 1).P; init P;"
        );

        // 240 MB, less 128 MB for the runtime.
        (await _box.Start("explore", model, "--store", "/dev/null/none").EndAsync())
            .Exits(3)
            .Says("memory limit of 112 MB");
    }
}
