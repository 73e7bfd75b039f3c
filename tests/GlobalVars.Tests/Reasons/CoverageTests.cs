using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Coverage;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Reasons;

public sealed class CoverageTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("act a, b; var x: 0..1 = 0; proc P = a.P + (x = 1) -> b.P; init P;", "b 0, a 1")]
    [InlineData("act a, b; const N = 0; init a + (N = 1) -> b;", "b 0, a 1")]
    [InlineData("act a; init sum i: 0..4 . a;", "a 1")]
    [InlineData("act a; init a + a;", "a 1, a 1")]
    [InlineData("act s, r, m, n; comm s | r -> m; init encap({s, r, n}, s || r + n);", "n 0, s 1, r 1")]
    [InlineData("act a, b, c; proc P = a.c.P + b.c.P; init P;", "a 1, c 1, b 1, c 1")]
    [InlineData("act a, b, c; var x: 0..1 = 0; proc P = a.c.P + (x = 1) -> b.c.P; init P;", "b 0, c 0, a 1, c 1")]
    [InlineData(
        "var s: set of 0..1 = {}, x: 0..1 = 0; init { s := {1} }.{\n x := 1;\n s := {} };",
        "{ s := {1} } 1, { x := 1; … 1"
    )]
    [InlineData("act a, c; init a.c || c;", "a 2, c 2, c 3")]
    public async Task Each_step_has_the_transitions_that_took_it_and_those_never_taken_come_first(
        string text,
        string counts
    )
    {
        var coverage = (await _box.JsonAsync("explore", _box.Model(text), "--coverage")).Exits(0).Json["coverage"]!;

        Assert.Equal(counts, string.Join(", ", coverage.AsArray().Select(step => $"{step!["text"]} {step["count"]}")));
    }

    [Theory]
    [InlineData("proc P = let v = x in a.((v = 0) -> c(0).P + (v = 3) -> c(0).P); init P;")]
    [InlineData(
        """
            proc P = let v = x in a.Q(v) + let v = x + 1 in b.R(v);
            proc Q(i: 0..3) = (x = i) -> c(i).P;
            proc R(i: 0..3) = (x = i) -> c(i).P;
            init P;
            """
    )]
    public async Task A_count_that_may_be_owed_to_another_step_says_so(string processes)
    {
        var model = _box.Model("var x: 0..3 = 0; act a, b, c(0..3);" + processes);

        var steps = (await _box.JsonAsync("explore", model, "--coverage")).Exits(0).Json["coverage"]!.AsArray();

        Assert.All(steps, step => Assert.Equal(((string)step!["text"]!)[0] == 'c', step["shared"] is not null));
        (await _box.RunAsync("explore", model, "--coverage")).Says("or shares its count").Says("(shared)");
    }

    [Theory]
    [InlineData("hanoi", "N=9")]
    [InlineData("german", "N=3")]
    public async Task Counts_are_the_same_for_any_shards_and_after_a_resume(string model, string size)
    {
        string[] explore = ["explore", Repository.Example(model), "-D", size, "--coverage"];
        var whole = (await _box.JsonAsync([.. explore, "--shards", "1"])).Exits(0);
        Assert.Equal(whole["transitions"], whole.Json["coverage"]!.AsArray().Sum(step => (long)step!["count"]!));

        var stopped = (await _box.JsonAsync([.. explore, "--shards", "5", "--job", "j", "--max-states", "9000"])).Exits(
            3
        );
        Assert.True((bool)stopped.Json["coverageIsPartial"]!);

        var resumed = (await _box.JsonAsync("resume", "j", "--max-states", "1e6")).Exits(0).Json;
        Assert.Equal(whole.Json["coverage"]!.ToJsonString(), resumed["coverage"]!.ToJsonString());
        Assert.Null(resumed["coverageIsPartial"]);
    }

    [Fact]
    public async Task A_check_counts_each_state_of_the_model_once_whatever_watches_it()
    {
        var model = Repository.Example("probe-ring");
        var explored = (await _box.JsonAsync("explore", model, "--coverage")).Exits(0).Json["coverage"]!.ToJsonString();

        foreach (var props in new[] { [], new[] { "--prop", "detects_termination" } })
            Assert.Equal(
                explored,
                (await _box.JsonAsync(["check", model, "--coverage", .. props])).Json["coverage"]!.ToJsonString()
            );
    }

    [Theory]
    [InlineData("leader", "--por")]
    [InlineData("mcs-lock", "--por")]
    [InlineData("mcs-lock", "--symmetry")]
    public async Task A_reduction_keeps_its_counts_and_the_steps_that_are_never_taken(string model, string reduction)
    {
        static IEnumerable<string> Untaken(Outcome result) =>
            result.Json["coverage"]!
                .AsArray()
                .Where(step => (long)step!["count"]! == 0)
                .Select(step => step!.ToJsonString());

        string[] explore = ["explore", Repository.Example(model), "-D", "N=3"];
        var counted = await _box.JsonAsync([.. explore, reduction, "--coverage"]);

        Assert.Equal(
            Expectations.Counts((await _box.JsonAsync([.. explore, reduction])).Json),
            Expectations.Counts(counted.Json)
        );
        Assert.Equal(Untaken(await _box.JsonAsync([.. explore, "--coverage"])), Untaken(counted));
    }

    [Fact]
    public async Task What_cannot_be_counted_is_refused()
    {
        (await _box.RunAsync("explore", _box.Write("g.aut", "des (0,0,1)"), "--coverage"))
            .Exits(2)
            .Says("is an .aut file");
        (await _box.RunAsync("check", Repository.Example("traffic-light"), "--coverage"))
            .Exits(2)
            .Says("'explore --coverage'");

        var model = _box.Model("act a(set of 0..61), b; init a({}).b.tau;");
        (await _box.RunAsync("explore", model, "--coverage")).Exits(2).Says("--coverage: the different labels");
    }

    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("calculus")]
    [InlineData("protocols")]
    public async Task Counts_are_those_of_the_derivations(string kind)
    {
        var models = 0;
        foreach (var dice in Dice.Cases(50))
        {
            var text = kind == "calculus" ? new RandomModel(dice).Text() : new RandomProtocol(dice).Text();
            var bound = Lts.Bind(text);
            if (Lts.Explore(bound.Model, bound.Init, kind == "calculus" ? 4000 : 500) is not { Faulty: [] } lts)
                continue;

            models++;
            await dice.CheckAsync(text, async () =>
            {
                var result = (
                    await _box.JsonAsync("explore", _box.Model(text), "--coverage", "--shards", $"{1 + dice.Below(3)}")
                ).Exits(0);
                Assert.Equal((lts.States.Count, lts.Transitions), (result["states"], result["transitions"]));

                var counts = result.Json["coverage"]!
                    .AsArray()
                    .ToDictionary(step => ((int)step!["line"]!, (int)step["column"]!), step => (long)step!["count"]!);
                var isExact = (string?)result.Json["encoding"] == "packed";
                foreach (var (place, expected) in DeepStack.Run(() => NaiveCounts(bound.Model, bound.Init, lts)))
                    Assert.True(
                        isExact ? counts[place] == expected : counts[place] > 0,
                        $"{place}: {counts[place]}, not {expected}"
                    );
                if (isExact)
                    Assert.Equal(lts.Transitions == 0, counts.Values.All(count => count == 0));
            });
        }

        Assert.InRange(models, 15, int.MaxValue);
    }

    // For each step that the SOS takes: the transitions that take it, or another step that shares its counter.
    private static Dictionary<(int Line, int Column), long> NaiveCounts(Model model, Term start, Lts lts)
    {
        model.SharedPlaces = new SharedPlaces();
        var lowered = Lowerer.Lower(model, start);
        var (counters, steps) = (CoveragePlan.For(lowered).Counters, new TextSteps(lowered));

        var sos = new Sos(model);
        sos.Initial(start);
        var takings = (
            from state in lts.States.Index()
            from step in sos.Steps(state.Item)
            from mover in step.Movers
            select (
                mover.Prefix.At,
                Counter: counters[steps.NumberAt(mover.Prefix.At)],
                Transition: (state.Index, step.Label.Spell(model), step.Target())
            )
        ).ToList();

        var byCounter = takings
            .DistinctBy(each => (each.Counter, each.Transition))
            .CountBy(each => each.Counter)
            .ToDictionary();
        return takings
            .DistinctBy(each => each.At)
            .ToDictionary(each => each.At.Source!.PlaceOf(each.At.Start), each => (long)byCounter[each.Counter]);
    }
}
