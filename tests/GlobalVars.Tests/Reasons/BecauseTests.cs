using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace GlobalVars.Tests.Reasons;

/// <summary>What evidence says beside its path: the failing part of the prop, changes, and more columns.</summary>
public sealed class BecauseTests : IDisposable
{
    // P(1) asks and is never answered. x[i] rises as far as i.
    private const string Model = """
        type Id = 0..2;
        var x[Id]: 0..2 = 0, s: set of 0..9 = {};
        act ask(Id), answer(Id);
        fun low(k: Id): Bool = forall j: 0..k . j >= 0 && x[j] < 2;
        fun top: 0..2 = x[2];
        proc P(i: Id) = ask(i) { x[i] := min(x[i] + 1, i); s := s + {i} }.((i != 1) -> answer(i).P(i) <> tau.P(i));
        init par i: Id . P(i);
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("[true*](x[0] = 0 && x[2] = 0)", "x[2] = 0 is false: x[2] = 1")]
    [InlineData("[true*] forall i: Id . i = 1 || x[i] = 0", "i = 2: 2 = 1 || x[2] = 0 is false: x[2] = 1")]
    [InlineData("[true*] !exists i: Id . x[i] = 2", "i = 2: x[2] = 2 is true: x[2] = 2")]
    [InlineData("[true*] low(2)", "j = 2: x[2] < 2 is false: x[2] = 2")]
    [InlineData("[true*](x[1] = 1 => x[2] = 1)", "x[1] = 1 => x[2] = 1 is false: x[1] = 1, x[2] = 0")]
    [InlineData("[true*] forall m in s . x[m] < 2", "m = 2: x[2] < 2 is false: x[2] = 2")]
    [InlineData("x[0] = 0 && x[1] = 1", "x[1] = 1 is false: x[1] = 0")]
    [InlineData("forall i: Id . i < 2 && <ask(i)>true", "i = 2: 2 < 2 is false")]
    [InlineData("forall i: Id . <true*> x[i] = 0 && <true*.answer(i)>true", "i = 1: <true*.answer(i)>true is false")]
    [InlineData("forall i: Id . [true*]<true*> x[i] = 0", "i = 1: <true*> x[i] = 0 is false")]
    [InlineData("forall i: Id . [ask(i)]<answer(i)>true", "i = 1: answer(1) is not possible")]
    [InlineData("forall i: 1..2 . [true*.answer(i)]false", "i = 2: answer(2) must not come here")]
    [InlineData("forall i: Id . [true*.ask(i)] happens(answer(i)) assuming justness", "i = 1: answer(1) never comes")]
    [InlineData(
        "forall i: Id . [ask(i)] happens(answer(1) || ask(2 - i)) assuming justness, optional(ask(0))",
        "i = 2: answer(1) || ask(0) never comes"
    )]
    [InlineData("forall i: Id . inevitably(x[i] = 1) assuming justness", "i = 0: x[0] = 1 never becomes true")]
    [InlineData("forall i: Id . ltl(eventually step(answer(i))) assuming justness", "i = 1: answer(1) never comes")]
    [InlineData("ltl(always forall i: Id . x[i] < 2)", "i = 2: x[2] < 2 is false: x[2] = 2")]
    [InlineData("ltl(always after(top) < 1)", "at first, after(x[2]) < 1 is false: after(x[2]) = 1")]
    [InlineData("[true*] forall i: Id . <ask(i)>true", "i = 0: ask(0) is not possible")]
    [InlineData(
        "[true*] forall i: 1..2 . (x[i] = 2 => <ask(i)>true)",
        "i = 2: x[i] = 2 => <ask(i)>true is false: x[2] = 2"
    )]
    [InlineData("<true*> x[0] = 1", null)]
    public async Task A_failure_names_the_part_its_binders_and_the_values_read(string formula, string? text)
    {
        foreach (var shards in new[] { "1", "3" })
        {
            var because = (await CheckAsync(Model, formula, "--shards", shards))["because"];

            Assert.Equal(text, (string?)because?["text"]);
            var bindings = because?["bindings"]!.AsObject().Select(each => $"{each.Key} = {each.Value}: ");
            Assert.StartsWith(string.Concat(bindings ?? []), text ?? "", StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task Instances_that_share_their_last_equations_are_told_apart_by_the_path()
    {
        const string Text = "act ask(0..2), ok; init ask(0).ok + ask(2).ok + ask(1).tau;";

        var result = await CheckAsync(Text, "forall i: 0..2 . [true*.ask(i)] happens(ok)");

        Assert.Equal("""{"text":"i = 1: ok never comes","bindings":{"i":"1"}}""", result["because"]!.ToJsonString());
    }

    [Theory]
    [InlineData("<ready.work>true", "I", "i = 1: <ready.work>true never becomes true")]
    [InlineData("<ready.work>true", "b.I", "i = 1: <ready.work>true never becomes true")]
    [InlineData("<ready*.work>true", "I", "i = 1: <ready*.work>true never becomes true")]
    [InlineData("<ready*.work>true", "b", null)]
    public async Task An_instance_whose_goal_was_met_on_the_way_is_not_blamed(string goal, string rest, string? text)
    {
        var model =
            $"act ask(0..1), ready, work, idle, b; proc I = idle.I; init ask(0).(ready.work + b.ask(1).{rest});";

        var result = await CheckAsync(model, $"forall i: 0..1 . [true*.ask(i)] inevitably({goal})");

        Assert.Equal(text, (string?)result["because"]?["text"]);
    }

    [Fact]
    public async Task A_binder_within_a_function_does_not_replace_one_of_the_prop()
    {
        var result = await CheckAsync(Model, "[true*] forall j: 1..1 . low(j + 1)");

        Assert.Equal("""{"j":"1","j'":"2"}""", Regex.Unescape(result["because"]!["bindings"]!.ToJsonString()));
    }

    [Fact]
    public async Task Under_symmetry_the_binders_are_those_of_the_real_trace()
    {
        const string Text = """
            type Id = symmetric(3);
            var n[Id]: 0..2 = 0;
            act up(Id);
            proc P(i: Id) = (n[i] < 2) -> up(i) { n[i] := n[i] + 1 }.P(i);
            init par i: Id . P(i);
            """;

        var result = await CheckAsync(Text, "[true*] forall i: Id . n[i] < 2", "--symmetry");

        var who = (string?)result["because"]!["bindings"]!["i"];
        Assert.Equal([$"up({who})", $"up({who})"], Expectations.Labels(result["trace"]));
    }

    [Fact]
    public async Task A_resumed_job_gives_reasons_and_columns_from_its_stored_program()
    {
        var model = _box.Model(Model);
        string[] check = ["check", model, "--formula", "[true*] low(2)", "--show", "size(s) + top", "--job", "j"];
        (await _box.RunAsync([.. check, "--max-states", "1"])).Exits(3);
        File.Delete(model);

        (await _box.RunAsync("resume", "j", "--max-states", "1e6"))
            .Exits(1)
            .Says("j = 2: x[2] < 2")
            .Says("size(s) + top: 3");
    }

    [Theory]
    [InlineData("set of 0..9 = {1, 2, 3}", "v - {2} + {7}", "v: - 2 + 7")]
    [InlineData("bag(5) of 0..9 = [1, 1, 2]", "v - [1] + [2]", "v: - 1 + 2")]
    [InlineData("list(5) of 0..9 = [1, 2, 3]", "tail(v) + [4]", "v: - 1 + 4")]
    [InlineData("list(5) of 0..9 = [1, 2, 3]", "v + [3]", "v: + 3")]
    [InlineData("list(5) of 0..9 = [1, 2, 3]", "[1, 5, 3]", "v[1]: 2 → 5")]
    [InlineData("(map[0..2] of set of 0..3)? = [k: 0..2 -> {k}]", "[k: 0..2 -> {k, 1}]", "v[0]: + 1, v[2]: + 1")]
    [InlineData("(set of 0..3)? = {1}", "nil", "v: {1} → nil")]
    public async Task A_change_to_a_collection_shows_what_came_and_went(string declaration, string value, string shown)
    {
        var model = _box.Model($"var v: {declaration}; init {{ v := {value} }};");

        (await _box.RunAsync("check", model)).Exits(1).Says($"  {shown}\n");
    }

    [Fact]
    public async Task A_column_has_a_value_after_each_step_and_an_error_in_it_stops_nothing()
    {
        var result = await CheckAsync(Model, "[true*] x[2] < 2", "--show", "2 div (x[2] - 1)", "--show", "s");

        Assert.Equal(
            ["error", "error", "2"],
            result["steps"]!.AsArray().Select(step => (string?)step!["shown"]!["2 div (x[2] - 1)"])
        );
        Assert.Equal("{2}", (string?)result["state"]!["shown"]!["s"]);
        (await _box.RunAsync("check", _box.Model(Model), "--show", "y")).Exits(2).Says("--show:1:1: error: unknown");
    }

    private async Task<JsonNode> CheckAsync(string model, string formula, params string[] options) =>
        (await _box.JsonAsync(["check", _box.Model(model), "--formula", formula, .. options])).Exits(1).Json[
            "properties"
        ]![0]!;
}
