using System.Text;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Walks;

public sealed class ReplayTests : IDisposable
{
    private const string Model = """
        var n: 0..2 = 0;
        act put(0..1, Bool), get(0..1), lose;
        proc P = sum d: 0..1 . put(d, true).(tau.get(d).P + lose.P) + assign(n, 1).get(0).P;
        init P;
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("", "", null, null)]
    [InlineData("put(1, true)\nget(1)\n", "", null, null)]
    [InlineData("\r\n put( 1,true )\r\n\r\ntau\r\t\"get (1)\"", "", null, null)]
    [InlineData("put(1, true)\n\nget(0)\n", "", 3, "get(1) lose")]
    [InlineData("put(1, true)\nput(0, true)", "", 2, "get(1) lose")]
    [InlineData("put(1, true)\nput(0, true)", "lose", null, null)]
    [InlineData("put(1, true)\nlose\nget(0)", "lose,n", null, null)]
    [InlineData("put(1, true)\nget(0)", "{lose,assign}", null, null)]
    [InlineData("get(1)\nget(0)", "put(1, _)", 2, "assign(n, 1) get(1) lose put(0, true)")]
    [InlineData("tau", "", 1, "assign(n, 1) put(0, true) put(1, true)")]
    [InlineData("gte(0)", "", 1, "assign(n, 1) put(0, true) put(1, true)")]
    public async Task A_log_is_accepted_or_refused_at_its_line(string log, string tau, int? line, string? enabled)
    {
        string[] options = tau == "" ? [] : ["--tau", tau];

        var result = await _box.JsonAsync(["replay", _box.Model(Model), _box.Write("log", log), .. options]);

        Assert.Equal(
            (line is null, line),
            ((bool)result.Exits(line is null ? 0 : 1).Json["accepted"]!, (int?)result.Json["line"])
        );
        Assert.Equal(
            enabled,
            Expectations.Labels(result.Json["enabled"]) is { } labels ? string.Join(' ', labels) : null
        );
    }

    [Fact]
    public async Task A_fix_stops_an_old_counterexample()
    {
        const string Fixed = """
            var locked: Bool = false;
            act test(0..1), enter(0..1), leave(0..1);
            proc P(i: 0..1) = (!locked) -> test(i) { locked := true }.assign(locked, true).enter(i).P(i);
            init P(0) || P(1);
            """;
        _box.Input = Encoding.UTF8.GetBytes((await _box.JsonAsync("check", Repository.Example("broken-lock"))).Out);

        (await _box.RunAsync("replay", Repository.Example("broken-lock"), "-")).Exits(0);
        (await _box.RunAsync("replay", _box.Model(Fixed), "-"))
            .Exits(1)
            .Says("at step 2 of the trace of mutual_exclusion");
    }

    [Theory]
    [InlineData("proc P = a.P; init P;", 0, "go round its loop")]
    [InlineData("proc P = (x < 3) -> a { x := x + 1 }.P; init P;", 1, "in round 3 of its loop")]
    [InlineData("initially x = 0; proc P = a.P; init P;", 1, "not initial")]
    public async Task A_lasso_must_start_where_it_did_and_go_round_for_ever(string behaviour, int code, string says)
    {
        const string Head = "var x: 0..3 = any; act a, b;";
        var old = _box.Model($"{Head} proc P = a.P; init P; prop p = x != 1 || happens(b);");
        var result = _box.Write("old.json", (await _box.JsonAsync("check", old)).Exits(1).Out);

        (await _box.RunAsync("replay", _box.Model(Head + behaviour), result)).Exits(code).Says(says);
    }

    [Theory]
    [InlineData("{\"status\": \"done\"}", "", "no trace to replay")]
    [InlineData("{\"trace\": [1]}", "", "a trace is a list of labels")]
    [InlineData("\n{\"trace\": [", "", "log:2: error: this starts like JSON")]
    [InlineData("{\"trace\": [\"set(n := 1)\"]}", "", "no step of a model")]
    [InlineData("{\"name\": \"safe\", \"trace\": []}", "--prop=save", "did you mean 'safe'?")]
    [InlineData("lose", "--tau=loose", "did you mean 'lose'?")]
    [InlineData("lose", "--tau=put.get", "expected an action, a variable, or a pattern")]
    public async Task A_wrong_log_or_option_is_an_error(string log, string option, string message) =>
        (
            await _box.RunAsync([
                "replay",
                _box.Model(Model),
                _box.Write("log", log),
                .. option == "" ? [] : new[] { option },
            ])
        )
            .Exits(2)
            .Says(message);

    [Fact]
    public async Task A_run_time_error_on_the_way_is_no_refusal() =>
        (
            await _box.RunAsync(
                "replay",
                _box.Model("var x: 0..0 = 0; act a; init a { x := x + 1 };"),
                _box.Write("log", "a")
            )
        )
            .Exits(2)
            .Says("in a state that the model may be in at line 1");

    [Fact]
    public async Task Endless_silent_steps_meet_the_memory_limit()
    {
        var model = _box.Model("var n: 0..4000000000 = 0; act a; proc P = { n := n + 1 }.P; init P;");

        (await _box.StartTool(Child.Gvc, "replay", model, _box.Write("log", "a"), "--max-memory", "30M").EndAsync())
            .Exits(3)
            .Says("memory limit");
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task It_agrees_with_a_search_of_the_whole_graph()
    {
        var outcomes = new List<int>();
        foreach (var dice in Dice.Cases(80))
        {
            var text = new RandomModel(dice).Text();
            var bound = Lts.Bind(text);
            if (Lts.Explore(bound.Model, bound.Init, 300) is not { Faulty: [], Transitions: > 0 } lts)
                continue;

            // Mostly a step that can come next, and now and then any.
            var (log, states) = (new List<string>(), new HashSet<int> { 0 });
            while (states.Count > 0 && log.Count < 10)
            {
                while (lts.After(["tau"], states).Any(states.Add)) { }

                var next = states.SelectMany(state => lts.Steps[state]).ToList();
                log.Add(
                    dice.Pick(
                        next.Count == 0 || dice.OneIn(12) ? [.. lts.Steps.SelectMany(steps => steps)] : next
                    ).Label
                );
                states = lts.After([log[^1]], states);
            }

            await dice.CheckAsync($"{text}{string.Join(' ', log)}", async () =>
            {
                var result = await _box.JsonAsync(
                    "replay",
                    _box.Model(text),
                    _box.Write("log", string.Join('\n', log))
                );
                Assert.Equal(states.Count > 0 ? null : log.Count, (int?)result.Json["line"]);
                outcomes.Add(result.Code);
            });
        }

        Assert.All(new[] { 0, 1 }, code => Assert.InRange(outcomes.Count(each => each == code), 8, int.MaxValue));
    }
}
