namespace GlobalVars.Tests.Commands;

/// <summary>Assumptions and lassos as a user meets them, and on graphs of odd shapes.</summary>
[Trait("Speed", "Slow")]
public sealed class LivenessTests : IDisposable
{
    private const string Often = "nu X. mu Y. (up && [true]X) || [true]Y";
    private const string Settles = "mu X. nu Y. (up && [true]Y) || [true]X";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("1")]
    [InlineData("2")]
    [InlineData("7")]
    public Task The_locks_have_their_expected_verdicts_under_each_justness(string shards) =>
        Expectations.JustnessAsync(_box, "--shards", shards);

    // Table 1 of van Glabbeek, Luttik and Spronck, for atomic registers.
    [SkippableFact]
    public async Task The_table_of_locks_is_the_published_one()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        const string Published = """
            | anderson | S | S | M | M |
            | aravind | S | M | M | M |
            | dekker | S | D | M | M |
            | dijkstra | D | M | M | M |
            | lamport-1-bit | D | D | M | M |
            | lamport-3-bit | S | S | M | M |
            | peterson | S | S | M | M |
            | szymanski-3-bit | X | X | X | X |
            """;
        _box.Environment["GVC"] = Child.Gvc;

        var table = (await _box.StartTool(Repository.Example("locks/table.sh")).EndAsync())
            .Exits(0)
            .Says(Published)
            .Out;

        Assert.Contains(
            table,
            File.ReadAllText(Path.Join(Repository.Root, "docs/liveness.md")),
            StringComparison.Ordinal
        );
    }

    // The loops are all tau, so only their claims tell them apart.
    [Theory]
    [InlineData("Reader || Writer", "justness", true)]
    [InlineData("Reader || Writer", "justness(writes_block)", false)]
    [InlineData("Reader || Look", "justness(concurrent_reads)", true)]
    [InlineData("Reader || Look", "justness(all_block)", false)]
    [InlineData("Setter || Look", "justness(writes_block)", true)]
    [InlineData("Setter || Look", "justness(concurrent_reads)", false)]
    [InlineData("Reader || Lazy", "justness(all_block)", true)]
    [InlineData("Reader || Lazy", "justness, optional(done)", false)]
    public async Task A_step_is_blocked_only_through_what_it_evaluates(string init, string assuming, bool holds)
    {
        var model = _box.Model(
            $$"""
            var x: Bool = true, y: Bool = true;
            act done;
            proc Reader = (x) -> done; proc Setter = done { x := true };
            proc Writer = { x := true }.Writer; proc Look = (x) -> tau.Look; proc Lazy = (y || x) -> tau.Lazy;
            init {{init}};
            """
        );
        (await _box.RunAsync("check", model, "--formula", $"happens(done) assuming {assuming}")).Exits(holds ? 0 : 1);
    }

    // Once i is known, each guard has one value whatever the flag is.
    [Theory]
    [InlineData("flag || i = 0", false)]
    [InlineData("!(flag && i = 1)", false)]
    [InlineData("flag => i = 0", false)]
    [InlineData("if(flag, i, 0) = 0", false)]
    [InlineData("i = 0 || flag", true)]
    public async Task A_read_blocks_even_if_its_value_does_not_matter(string guard, bool holds)
    {
        var model = _box.Model(
            $"""
            var flag: Bool = false;
            act go;
            proc P(i: 0..1) = ({guard}) -> go;
            proc W = assign(flag, !flag).W;
            init P(0) || W;
            prop live = happens(go) assuming justness(writes_block);
            """
        );

        (await _box.RunAsync("check", model)).Exits(holds ? 0 : 1);
    }

    [Theory]
    [InlineData("act a;\ninit a.(a || a);", "happens(a) assuming justness", ".gvpa:2:9; start them all in 'init'")]
    [InlineData("act a; init a;", "mu X. inevitably(<a>X)", "'X' cannot stand inside 'inevitably'")]
    [InlineData("act a; init a;", "happens(a.a)", "expected a label set")]
    [InlineData("act a; init a;", "happens(a) assuming fair(a)", "an assumption (optional, weak, strong, justness, ")]
    [InlineData("act a; init a;", "happens(a) assuming justness(block)", "expected writes_block")]
    [InlineData(
        "act a(0..99999); init a(0);",
        "happens(a) assuming forall i: 0..99999 . weak(a(i))",
        "10,000 assumptions"
    )]
    [InlineData("des (0,1,1)\n(0,a,0)", "happens(a) assuming justness", "an .aut file does not say")]
    public async Task What_cannot_be_checked_is_refused_with_its_reason(string text, string formula, string message) =>
        (
            await _box.RunAsync(
                "check",
                _box.Write(text.StartsWith("des", StringComparison.Ordinal) ? "m.aut" : "m.gvpa", text),
                "--formula",
                formula
            )
        )
            .Exits(2)
            .Says(message);

    [Fact]
    public async Task A_loop_in_an_infinite_model_is_found_early_and_no_guess_is_made_beyond_it()
    {
        var model = _box.Model(
            "var n: 0..2000000000 = 0; act a, b, c; proc P = assign(n, n + 1).P + (n = 9) -> a.P; init P;"
        );
        string[] formulas = ["happens(b) assuming weak(c)", "happens(b) assuming weak(assign)"];

        var result = await _box.JsonAsync(
            "check",
            model,
            "--formula",
            formulas[0],
            "--formula",
            formulas[1],
            "--max-states",
            "3000"
        );

        Assert.Equal([false, null], Expectations.Verdicts(result.Exits(3)).Select(verdict => verdict.Holds));
        Assert.Equal(["a"], Expectations.Labels(result.Json["properties"]![0]!["loop"]));
    }

    [Theory]
    [InlineData("Once", "justness", "Once stands still: it has ended")]
    [InlineData("Wait", "justness", "Wait stands still: it has no step")]
    [InlineData("Done", "justness, optional(done)", "Done stands still: its steps are optional")]
    [InlineData("Done", "weak(tau)", "Done stands still: it could move throughout")]
    [InlineData("Read", "justness(all_block)", "Read stands still: step 1 blocks it, which reads x")]
    public async Task A_component_that_stands_still_is_named_with_its_reason(string other, string assuming, string line)
    {
        var model = _box.Model(
            $"""
            var x: Bool = true; act done;
            proc Spin = (x) -> tau.Spin; proc Once = tau; proc Wait = (!x) -> done;
            proc Done = done; proc Read = (x) -> done;
            init Spin || {other};
            """
        );
        (await _box.RunAsync("check", model, "--formula", $"happens(done) assuming {assuming}")).Exits(1).Says(line);
    }

    // Both fail on a loop near the initial state, long before it is known what justness would change.
    [Theory]
    [InlineData("mcs-lock", "release", "it fails only on unjust loops")]
    [InlineData("locks/dijkstra", "enter", null)]
    public async Task Justness_is_suggested_if_it_would_help(string example, string goal, string? note)
    {
        var result = await _box.JsonAsync(
            "check",
            Repository.Example(example),
            "--formula",
            $"[true*.request(0)] happens({goal}(0))"
        );
        Assert.Equal(note, ((string?)result.Exits(1).Json["properties"]![0]!["note"])?.Split(" such as")[0]);
    }

    // A chain of components that each have a loop, one long cycle, and a hub with more strong sets than a word has
    // bits.
    [Theory]
    [InlineData("tau.P + (n < N) -> assign(n, n + 1).P + (n = N) -> done", "weak(assign || done)", 50_000, null)]
    [InlineData("assign(n, (n + 1) mod N).P", "justness", 50_000, 50_000)]
    [InlineData(
        "sum i: 0..N . (n = 0) -> go(i) { n := i }.P + (n > 0) -> { n := 0 }.P",
        "forall i: 1..N . strong(go(i))",
        100,
        201
    )]
    [InlineData(
        "sum i: 0..N . (n <= i) -> go(i) { n := i }.P + (n = N) -> done",
        "strong(done), forall i: 0..N . strong(go(i))",
        100,
        null
    )]
    public async Task An_odd_shape_is_decided_with_a_loop_no_longer_than_it_must_be(
        string body,
        string assuming,
        int size,
        int? longest
    )
    {
        var model = _box.Model($"const N = {size}; var n: 0..N = 0; act done, go(0..N); proc P = {body}; init P;");

        var result = await _box.JsonAsync(
            "check",
            model,
            "--shards",
            "3",
            "--formula",
            $"happens(done) assuming {assuming}"
        );

        var loop = Expectations.Labels(result.Exits(longest is null ? 0 : 1).Json["properties"]![0]!["loop"]);
        Assert.InRange(loop?.Count ?? 0, (longest ?? 1) - 1, longest ?? 0);
    }

    [Theory]
    [InlineData(Often)]
    [InlineData(Settles)]
    public async Task A_written_fixpoint_is_refuted_by_the_only_run(string formula)
    {
        var model = _box.Model(
            "var up: Bool = false; act start, idle; proc Idle = idle.Idle; "
                + "init start.assign(up, true).assign(up, false).Idle;"
        );
        (await _box.RunAsync("check", model, "--formula", formula))
            .Exits(1)
            .Says("\n  counterexample, 3 steps and then a loop of 1 step:");
    }

    [Theory]
    [InlineData(Often, "counterexample, 1 step and then a loop of 1 step:")]
    [InlineData(Settles, "counterexample, ")]
    [InlineData("nu X. mu Y. <never>X || <!never>Y", "one branch of a counterexample")]
    [InlineData("happens(assign) || happens(idle)", "one branch of a counterexample")]
    public async Task A_path_that_does_not_prove_the_verdict_is_called_one_branch(string formula, string heading)
    {
        var model = _box.Model("var up: Bool = true; act idle, never; proc P = idle.P + assign(up, !up).P; init P;");
        (await _box.RunAsync("check", model, "--formula", formula)).Exits(1).Says($"\n  {heading}");
    }
}
