using GlobalVars.Calculus;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

/// <summary>Several initial states, as a user meets them.</summary>
public sealed class StartTests : IDisposable
{
    private const string Tokens = """
        type Id = symmetric(3);
        var has[Id]: Bool = any, seen: 0..1 = 0;
        initially size({i: Id | has[i]}) = 1;
        act pass(Id);
        proc P(i: Id) = sum j: Id . (has[i] && j != i) -> pass(i) { has[i] := false; has[j] := true; seen := 1 }.P(i);
        init par i: Id . P(i);
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task A_trace_says_where_it_starts()
    {
        var model = _box.Model(Tokens);

        (await _box.RunAsync("check", model, "--formula", "[pass(1)] false"))
            .Exits(1)
            .Says("counterexample, 1 step from this initial state:\n    ⟨P(0) || P(1) || P(2),\n")
            .Says("{has[0] = false, has[1] = true, has[2] = false, seen = 0}⟩\n    1  P(1)");
        (await _box.RunAsync("check", model, "--formula", "!has[0]"))
            .Exits(1)
            .Says("counterexample: this initial state\n")
            .Says("{has[0] = true");
    }

    [Theory]
    [InlineData("explore")]
    [InlineData("reduce")]
    public async Task So_does_the_way_to_an_error(string command)
    {
        var result = await _box.JsonAsync(command, _box.Model("var x: 0..3 = any; init tau.{ assert x != 2 };"));

        var error = result.Exits(2).Json["error"]!;
        Assert.Equal(["tau"], Expectations.Labels(error["trace"]));
        Assert.Equal("2", (string?)error["initial"]!["valuation"]!["x"]);
    }

    [Fact]
    public async Task Symmetry_keeps_one_of_them_and_follows_a_value_only_under_forall()
    {
        var model = _box.Model(Tokens);
        Task<Outcome> CheckAsync(string formula) => _box.JsonAsync("check", model, "--symmetry", "--formula", formula);

        var graph = _box.PathOf("graph.aut");
        Assert.Equal(2, (await _box.JsonAsync("explore", model, "--symmetry", "--out", graph)).Exits(0)["states"]);
        Assert.Equal("tau", Lts.FromAut(File.ReadAllText(graph)).Steps[0].Single().Label);
        (await CheckAsync("forall i: Id . [true] !has[i]")).Exits(1);
        (await CheckAsync("forall i: Id . <true*> has[i]")).Exits(0);
        (await CheckAsync("exists i: Id . [true] !has[i]")).Exits(2).Says("several initial states count as a box");
    }

    [Fact]
    public async Task Conditions_on_few_cells_rule_out_more_states_than_could_be_tried()
    {
        const string Text = """
            var x[0..39]: 0..9 = any;
            initially x[0] < 2 && forall i: 1..39 . x[i] = x[i - 1];
            init delta;
            """;

        Assert.Equal(2, (await _box.JsonAsync("explore", _box.Model(Text))).Exits(0)["states"]);
    }

    [Fact]
    public async Task They_may_be_more_than_one_round_takes()
    {
        var model = _box.Model("var x[0..16]: Bool = any; init delta;");

        var result = await _box.JsonAsync("explore", model, "--shards", "3");

        Assert.Equal((1 << 17, 0, 1 << 17, 0), Expectations.Counts(result.Exits(0).Json));
        (await _box.RunAsync("translate", model, "--out", _box.PathOf("out"))).Exits(2).Says("10,000 initial states");
    }

    [Theory]
    [InlineData("var x: 0..3 = any; initially x > 1; initially x < 2;", ":1:47: error: there is no initial state")]
    [InlineData("var x: 0..3 = 0; initially x = 1;", "there is no initial state")]
    [InlineData("var x: 0..3 = any; initially 3 div (2 - x) > 0;", "(with x = 2)")]
    [InlineData("var x: 0..3 = any; initially x;", "expected Bool")]
    [InlineData("var x: set of 0..99 = any;", "'any' tries every value")]
    [InlineData("var x: 0..3 = any + 1;", "'any' stands alone")]
    public async Task A_fault_is_an_error(string declarations, string message) =>
        (await _box.RunAsync("explore", _box.Model($"{declarations} init delta;"))).Exits(2).Says(message);

    [Theory]
    [InlineData("const any = 2; var x: 0..3 = any;", 1)]
    [InlineData("type T = {some, any}; var x: T = any;", 1)]
    [InlineData("var x[any: 0..1]: 0..3 = any;", 1)]
    [InlineData("act any; var x: 0..3 = any;", 4)]
    [InlineData("var initially: Bool = any; initially initially;", 1)]
    public async Task The_words_are_not_reserved(string declarations, int states) =>
        Assert.Equal(states, (await _box.JsonAsync("explore", _box.Model($"{declarations} init delta;")))["states"]);

    [Fact]
    public void The_library_lists_them()
    {
        var specification = Specification.Parse(Tokens);

        var holders = specification
            .InitialStates()
            .Select(state => state.Valuation.Single(cell => cell.Value == "true").Key);

        Assert.Equal(["has[2]", "has[1]", "has[0]"], holders);
        Assert.Equal(specification.Initial, specification.InitialStates()[0]);
    }
}
