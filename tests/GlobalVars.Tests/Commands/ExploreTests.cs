using System.Xml.Linq;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

public sealed class ExploreTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("1")]
    [InlineData("2")]
    [InlineData("7")]
    public Task The_examples_have_their_expected_counts(string shards) =>
        Expectations.ExploreAsync(_box, "--shards", shards);

    // Nearly all that differs between its states lies in the first of their two words.
    [Fact]
    [Trait("Speed", "Slow")]
    public async Task States_of_two_words_are_cut_where_that_saves_memory()
    {
        string[] raft = ["explore", Repository.Example("raft"), "-D", "N=3", "-D", "TERMS=3", "-D", "ENTRIES=2"];

        var result = await _box.JsonAsync([.. raft, "--shards", "1", "--max-memory", "26M"]);

        Assert.DoesNotContain("scratch", result.Error, StringComparison.Ordinal);
        Assert.Equal((1_177_644, 3_701_943, 0, 56), Expectations.Counts(result.Exits(0).Json));
    }

    [Theory]
    [InlineData("P", "0 a 1")]
    [InlineData("Q", "0 a 1")]
    [InlineData("P || R", "0 a 1; 0 assign(v, 1) 2; 1 assign(v, 1) 3")]
    [InlineData("Q || R", "0 a 1; 0 assign(v, 1) 2; 1 assign(v, 1) 3; 2 a 3")]
    public async Task The_congruence_example_has_the_graphs_of_the_paper(string init, string edges)
    {
        (
            await _box.RunAsync(
                "explore",
                Repository.Example("congruence"),
                "--init",
                init,
                "--out",
                _box.PathOf("g.aut")
            )
        ).Exits(0);
        var expected = Lts.Empty(edges[^1] - '0' + 1);
        foreach (var edge in edges.Split("; "))
            expected.Steps[edge[0] - '0'].Add((edge[2..^2], edge[^1] - '0'));
        var actual = Lts.FromAut(File.ReadAllText(_box.PathOf("g.aut")));
        Assert.Equal((expected.Steps.Count, expected.Transitions), (actual.Steps.Count, actual.Transitions));
        Assert.True(NaiveBisimulation.AreEquivalent(expected, actual));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Random_models_give_a_graph_that_is_state_based_bisimilar_to_the_SOS(bool asTerms)
    {
        var (graphs, errors) = (0, 0);
        foreach (var dice in Dice.Cases(200))
        {
            var generator = new RandomModel(dice, faulty: dice.OneIn(4));
            // A fork that never happens is enough to rule the packed encoding out.
            var text =
                $"{generator.Equations()}var never: Bool = false; proc Fork = tau.(delta || Fork);\n"
                + $"init {generator.Init()}{(asTerms ? " || (never) -> Fork" : "")};";
            var bound = Lts.Bind(text);
            if (Lts.Explore(bound.Model, bound.Init, 120) is not { } expected)
                continue;

            (graphs, errors) = expected.Faulty.Count > 0 ? (graphs, errors + 1) : (graphs + 1, errors);
            await dice.CheckAsync(text, async () =>
            {
                var result = await _box.JsonAsync(
                    "explore",
                    _box.Model(text),
                    "--shards",
                    $"{1 + dice.Below(7)}",
                    "--out",
                    _box.PathOf("g.dot")
                );
                if (expected.Faulty.Count > 0)
                {
                    var trace = result.Exits(2).Json["error"]!["trace"]!
                        .AsArray()
                        .Select(label => (string)label!)
                        .ToList();
                    Assert.Equal(expected.Depths[expected.Faulty[0]], trace.Count);
                    Assert.NotEmpty(expected.After(trace).Intersect(expected.Faulty));
                    return;
                }
                result.Exits(0);
                Assert.Equal(
                    (
                        expected.Steps.Count,
                        expected.Transitions,
                        expected.Steps.Count(s => s.Count == 0),
                        expected.Depths[^1]
                    ),
                    Expectations.Counts(result.Json)
                );
                Assert.True(
                    NaiveBisimulation.AreEquivalent(
                        expected,
                        Lts.FromDot(File.ReadAllText(_box.PathOf("g.dot"))),
                        valuations: true
                    )
                );
            });
        }

        Assert.True(graphs >= 120 && errors >= 3, $"{graphs} graphs and {errors} run-time errors were compared");
    }

    // Levels that widen and narrow again and again, a long chain, and states of several words.
    [Theory]
    [InlineData("hanoi", "N=12", 531_441, 1_594_320, 0, 4095)]
    [InlineData("counter", "N=300000", 300_001, 300_000, 1, 300_000)]
    [InlineData("philosophers", "N=12", 531_441, 4_960_116, 2, 12)]
    public async Task Larger_models_have_the_counts_of_their_closed_forms(
        string example,
        string define,
        long states,
        long transitions,
        long deadlocks,
        long depth
    ) =>
        Assert.Equal(
            (states, transitions, deadlocks, depth),
            Expectations.Counts(
                (await _box.JsonAsync("explore", Repository.Example(example), "-D", define, "--shards", "3"))
                    .Exits(0)
                    .Json
            )
        );

    // Scouts divide the levels of the first grid well. In the second, a step may reach the other end of its level.
    [Theory]
    [InlineData("")]
    [InlineData("+ (x < y) -> let old = x in swap { x := y; y := old }.P")]
    public async Task Narrow_levels_have_the_same_counts_limits_and_traces_for_any_number_of_scouts(string more)
    {
        var model = _box.Model(
            "var x: 0..499 = 0, y: 0..499 = 0; act swap; init P;"
                + $"proc P = (x < 499) -> assign(x, x + 1).P + (y < 499) -> assign(y, y + 1).P {more};"
        );
        var swaps = more == "" ? 0 : 500 * 499 / 2;
        var traces = new HashSet<string>();
        foreach (var shards in new[] { "1", "2", "5" })
        {
            var whole = await _box.JsonAsync("explore", model, "--shards", shards);
            Assert.Equal((250_000, (2 * 499 * 500) + swaps, 1, 998), Expectations.Counts(whole.Exits(0).Json));

            // The levels up to 446 are the first to have more than 100,000 states.
            var part = await _box.JsonAsync("explore", model, "--shards", shards, "--max-states", "100000");
            Assert.Equal(447 * 448 / 2, part["states"]);

            var failed = await _box.JsonAsync("check", model, "--shards", shards, "--formula", "[true*] x * y < 90000");
            var trace = failed.Exits(1).Json["properties"]![0]!["trace"]!.AsArray();
            Assert.Equal(600, trace.Count);
            traces.Add(trace.ToJsonString());
        }

        Assert.Single(traces);
    }

    [Fact]
    public async Task A_process_with_too_many_local_states_to_list_still_runs() =>
        Assert.Equal(
            40_001,
            (
                await _box.JsonAsync(
                    "explore",
                    _box.Model(
                        "var x: 0..20000 = 0; act up; "
                            + "proc C(n: 0..1000000000) = (x < 20000) -> assign(x, x + 1).up.C(n + 1); init C(0);"
                    )
                )
            ).Exits(0)["states"]
        );

    [Theory]
    [InlineData("assign(x, x + 1).P", 3, "the value 4 is outside 0..3, the type of x (with x = 3)", 20)]
    [InlineData("(y[x] = 0) -> assign(x, x + 1).P", 2, "the index 2 is outside 0..1", 13)]
    [InlineData("(6 div (2 - x) > 0) -> assign(x, x + 1).P", 2, "cannot divide 6 by 0", 11)]
    [InlineData(
        "(x * 9223372036854775807 >= 0) -> assign(x, x + 1).P",
        2,
        "64-bit overflow on 2 and 9223372036854775807",
        11
    )]
    public async Task A_run_time_error_has_its_place_its_values_and_a_shortest_trace(
        string body,
        int steps,
        string message,
        int column
    )
    {
        var model = _box.Model($"var x: 0..3 = 0, y[0..1]: 0..1 = 0; act a;\nproc P = {body};\ninit P || a.a;");
        var error = (await _box.JsonAsync("explore", model)).Exits(2).Says(message).Json["error"]!;
        Assert.Equal((model, 2, column), ((string)error["file"]!, (int)error["line"]!, (int)error["column"]!));
        Assert.Equal(
            Enumerable.Range(1, steps).Select(x => $"assign(x, {x})"),
            error["trace"]!.AsArray().Select(l => (string)l!)
        );
        (await _box.RunAsync("explore", model))
            .Exits(2)
            .Says("2  P  assign(x, 2)  line 2  x: 1 → 2")
            .Says("⟨P || a.a.delta, {x = ");
    }

    // Its narrow levels are packed away by the time that the path is looked for.
    [Theory]
    [InlineData("1")]
    [InlineData("2")]
    public async Task A_deep_run_time_error_has_a_shortest_trace(string shards)
    {
        const string Text = """
            act a(0..4);
            proc P(p: -1500..1499, q: 0..8) =
                tau.P((p + 1501) mod 3000 - 1500, q)
              + (p = 0) -> a(2 mod (7 - q)).P(0, q)
              + (p < q mod 7) -> tau.P((p div (8 - q)) mod 1000, (q + 1) mod 9);
            init P(0, 0);
            """;

        var result = await _box.JsonAsync("explore", _box.Model(Text), "--shards", shards);

        Assert.Equal(3695, result.Exits(2).Says("cannot divide 2 by 0").Json["error"]!["trace"]!.AsArray().Count);
    }

    [Fact]
    public async Task A_limit_on_states_gives_the_same_counts_on_any_number_of_shards()
    {
        foreach (var shards in new[] { "1", "5" })
            Assert.Equal(
                1024,
                (
                    await _box.JsonAsync(
                        "explore",
                        Repository.Example("counter"),
                        "-D",
                        "N=9999",
                        "--max-states",
                        "1023",
                        "--shards",
                        shards
                    )
                ).Exits(3)["states"]
            );
        Assert.Equal(
            101,
            (await _box.JsonAsync("explore", Repository.Example("counter"), "--max-states", "101")).Exits(0)["states"]
        );
    }

    [Fact]
    public async Task An_infinite_model_stops_at_the_memory_limit() =>
        Assert.InRange(
            (await _box.JsonAsync("explore", Repository.Example("unbounded"), "--max-memory", "8M"))
                .Exits(3)
                .Says("memory limit of 8 MB")["states"],
            1000,
            1_000_000
        );

    [Fact]
    public async Task A_small_graph_is_drawn_with_its_states_and_a_large_one_is_refused()
    {
        (await _box.RunAsync("explore", Repository.Example("traffic-light"), "--out", _box.PathOf("g.svg"))).Exits(0);
        var texts = XDocument
            .Load(_box.PathOf("g.svg"))
            .Descendants()
            .Where(e => e.Name.LocalName == "text")
            .Select(e => e.Value)
            .ToList();
        Assert.Contains("⟨Car || Light, {t = green}⟩", texts);
        Assert.Equal(2, texts.Count(t => t == "drive"));
        (await _box.RunAsync("explore", Repository.Example("unbounded"), "--out", _box.PathOf("big.svg")))
            .Exits(2)
            .Says("too large to draw");
        Assert.Equal(["g.svg"], Directory.GetFiles(_box.Folder).Select(Path.GetFileName));
    }

    [Theory]
    [InlineData("-D M=1", "no constant 'M'")]
    [InlineData("-D n=1", "did you mean 'N'?")]
    [InlineData("-D N", "NAME=VALUE")]
    [InlineData("-D N=true", "expected an integer")]
    [InlineData("--shards 0", "between 1 and")]
    [InlineData("--shard 2", "did you mean '--shards'?")]
    [InlineData("--max-memory lots", "a size such as")]
    [InlineData("--max-states 1.5", "a whole number")]
    [InlineData("--checkpoint-every 0", "above zero")]
    [InlineData("--out graph.png", ".aut, .dot or .svg")]
    [InlineData("--out no/such/folder.aut", "its folder does not exist")]
    [InlineData("--init Cont", "did you mean 'Count'?")]
    [InlineData("--detach", "needs --cluster")]
    [InlineData("extra", "extra")]
    public async Task A_wrong_command_line_is_one_JSON_error(string arguments, string message) =>
        Assert.Contains(
            message,
            (string)
                (await _box.JsonAsync(["explore", Repository.Example("counter"), .. arguments.Split(' ')]))
                    .Exits(2)
                    .Json["error"]!["message"]!,
            StringComparison.Ordinal
        );

    [Fact]
    public async Task Help_has_examples() =>
        (await _box.RunAsync("explore", "--help")).Exits(0).Says("--max-states").Says("gvc explore examples/");
}
