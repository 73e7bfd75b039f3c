using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Cluster;

/// <summary>The cluster that deploy/local-cluster.sh starts: PostgreSQL, a coordinator and two workers.</summary>
public sealed class DeployedCluster : IAsyncLifetime, IDisposable
{
    private readonly Sandbox _box = new();

    internal async Task<Sandbox> ClientAsync()
    {
        Postgres.SkipIfMissing();
        if (_box.Environment.TryAdd("GVC", Child.Gvc))
        {
            foreach (var port in new[] { "HTTP_PORT", "NODE_PORT", "STORE_PORT" })
                _box.Environment[port] = $"{Ports.Free()}";
            _box.Environment["GVC_CLUSTER"] = (await _box.StartTool(Postgres.Script, "up", _box.Folder, "2").EndAsync())
                .Exits(0)
                .Out.Trim()
                .Split('=')[1];
        }
        return _box;
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (_box.Environment.ContainsKey("GVC"))
            (await _box.StartTool(Postgres.Script, "down", _box.Folder).EndAsync()).Exits(0);
    }

    public void Dispose() => _box.Dispose();
}

[Trait("Speed", "Slow")]
public sealed class DeployedClusterTests(DeployedCluster cluster) : IClassFixture<DeployedCluster>
{
    [SkippableFact]
    public async Task The_examples_have_their_expected_counts() =>
        await Expectations.ExploreAsync(await cluster.ClientAsync());

    [SkippableFact]
    public async Task The_examples_have_their_expected_verdicts() =>
        await Expectations.CheckAsync(await cluster.ClientAsync());

    [SkippableFact]
    public async Task Reductions_give_what_they_give_locally()
    {
        var client = await cluster.ClientAsync();
        await Expectations.ClassesAsync(client);

        using var local = new Sandbox();
        string[] explore = ["explore", Repository.Example("mcs-lock"), "-D", "N=4", "--por", "--symmetry"];
        Assert.Equal(
            Expectations.Counts((await local.JsonAsync(explore)).Exits(0).Json),
            Expectations.Counts((await client.JsonAsync(explore)).Exits(0).Json)
        );
    }

    [SkippableFact]
    public async Task The_examples_have_their_expected_quotients() =>
        await Expectations.ReduceAsync(await cluster.ClientAsync());

    [SkippableFact]
    public async Task The_examples_compare_as_expected() =>
        await Expectations.CompareAsync(await cluster.ClientAsync());

    [SkippableFact]
    public async Task An_aut_file_is_uploaded_and_its_quotient_downloaded()
    {
        var box = await cluster.ClientAsync();
        (
            await box.RunAsync(
                "explore",
                Repository.Example("filter-lock"),
                "-D",
                "N=4",
                "--out",
                box.PathOf("lock.aut")
            )
        ).Exits(0);
        Assert.Equal(
            16_116,
            (await box.JsonAsync("reduce", box.PathOf("lock.aut"), "--out", box.PathOf("small.aut"))).Exits(0)[
                "reducedStates"
            ]
        );
        (await box.RunAsync("compare", box.PathOf("lock.aut"), box.PathOf("small.aut"))).Exits(0);
        (await box.RunAsync("explore", box.Write("bad.aut", "des (0,1,1)\n(0,a,1)")))
            .Exits(2)
            .Says("bad.aut:2: error: the state 1 is out of range");
    }

    [SkippableTheory]
    [InlineData(
        "check",
        "act a, b; proc P = a.P + b.a.P; init P || P; prop safe = [true*.b.b]false; prop live = mu X. [!b]X;"
    )]
    [InlineData("reduce", "act a; init a || a;")]
    [InlineData("explore --coverage", "act a, b; init a || encap({b}, a + b);")]
    [InlineData(
        "simulate --seed 3",
        "var x: 0..9 = 0; proc P = sum v: 0..9 . (v <= x + 1) -> assign(x, v).P; init P; prop p = [true*] x < 8;"
    )]
    [InlineData("explore", "var x: 0..2 = 0; proc P = assign(x, x + 1).P; init P;")]
    [InlineData("explore", "act a; init b;")]
    [InlineData("explore", "act a; init a || a;")]
    public async Task A_command_prints_what_it_prints_locally(string command, string text)
    {
        var box = await cluster.ClientAsync();
        string[] args = [.. command.Split(' '), box.Model(text)];
        var (remote, local) = (
            await box.RunAsync(args),
            await box.RunAsync([.. args, "--store", box.PathOf("unused.db")])
        );
        static IEnumerable<string> Errors(Outcome run) =>
            run
                .Error.Split('\n')
                .Where(line => !line.StartsWith("job ", StringComparison.Ordinal) && !line.StartsWith('['));
        Assert.Equal((local.Code, local.Out), (remote.Code, remote.Out));
        Assert.Equal(Errors(local), Errors(remote));
    }

    [SkippableFact]
    public async Task Jobs_run_and_queue_side_by_side_and_one_that_fails_harms_no_other()
    {
        var box = await cluster.ClientAsync();
        var good = Enumerable
            .Range(0, 5)
            .Select(i =>
                box.JsonAsync(
                    "explore",
                    Repository.Example("philosophers"),
                    "-D",
                    "N=9",
                    "--out",
                    box.PathOf($"{i}.aut")
                )
            )
            .ToList();
        (await box.JsonAsync("explore", Repository.Example("unbounded"), "--max-memory", "4M", "--job", "greedy"))
            .Exits(3)
            .Says("memory limit");
        foreach (var (i, run) in good.Index())
        {
            Assert.Equal(19_683, (await run).Exits(0)["states"]);
            Assert.Equal(137_781, Lts.FromAut(File.ReadAllText(box.PathOf($"{i}.aut"))).Transitions);
        }
        (await box.RunAsync("jobs")).Exits(0).Says("greedy");
        (await box.RunAsync("delete", "greedy")).Exits(0);
        (await box.RunAsync("status", "greedy")).Exits(2).Says("there is no job");
    }
}
