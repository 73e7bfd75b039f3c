namespace GlobalVars.Tests.Reductions;

/// <summary>
/// Shapes in which a permutation is easily missed: the answer is that of the whole graph, or a refusal.
/// </summary>
public sealed class SymmetryCornerTests : IDisposable
{
    private const string Types = """
        type Id = symmetric(3);
        type Key = symmetric(2);
        type Edge = record {from: Id, to: Id};
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("owner: Id? = nil", "assign(owner, i)", "[true*.assign(_, 0).assign(_, 0)]false")]
    [InlineData("owner: Id? = nil", "assign(owner, i)", "exists n: 0..1 . n = 0 && <assign(_, n)>true")]
    [InlineData("crew: set of Id = {}", "assign(crew, {i})", "[true*.assign(_, {0})]false")]
    [InlineData("line: list(1) of Id = []", "assign(line, [i])", "[true*.assign(_, [2])]false")]
    [InlineData("n: 0..2 = 0", "assign(n, 1)", "forall i: Id . [assign(_, i)]false")]
    public async Task A_value_for_any_cell_must_not_name_an_identity(string variable, string step, string formula)
    {
        var model = _box.Model($"{Types} var {variable}; proc P = sum i: Id . {step}.P; init P; prop p = {formula};");

        (await _box.RunAsync("check", model, "--symmetry")).Exits(2).Says("might not keep the verdict of 'p'");
    }

    [Fact]
    public async Task A_value_for_any_cell_may_be_one_that_no_identity_is_spelled_like()
    {
        var model = _box.Model($"{Types} var up[Id]: Bool = false; init par i: Id . assign(up[i], true);");

        var result = await _box.JsonAsync("check", model, "--symmetry", "--formula", "[true*.assign(_, false)]false");

        Assert.Equal(4, result.Exits(0)["states"]);
    }

    [Theory]
    [InlineData("--symmetry")]
    [InlineData("--symmetry --por")]
    public async Task A_ring_that_only_rotations_leave_alone_puts_off_no_step(string flags)
    {
        var model = _box.Model(
            $$$"""
            {{{Types}}}
            var leader: Id = 0, q: list(2) of Bool = [true],
                rings: set of set of Edge = {{Edge(0, 1), Edge(1, 2), Edge(2, 0)}};
            act goal;
            proc Spin = (q != []) -> tau.Spin;
            init Spin || goal { q := q + [true] };
            prop reached = <true*.goal>true;
            """
        );

        (await _box.RunAsync(["check", model, .. flags.Split(' ')])).Exits(0);
    }

    // By Burnside's lemma: digraphs on 3 nodes of two kinds, and digraphs on 4 nodes.
    [Theory]
    [InlineData(3, "|| par i: Id . assign(done[i], true)", 104)]
    [InlineData(4, "", 218)]
    public async Task Graphs_that_a_parameter_holds_are_counted_up_to_isomorphism(int n, string others, long classes)
    {
        var model = _box.Model(
            $$"""
            type Id = symmetric({{n}});
            type Msg = record {from: Id, to: Id};
            var done[Id]: Bool = false;
            act send(Id, Id);
            proc Net(s: set of Msg) = sum i: Id, j: Id . (i != j) -> send(i, j).Net(s + {Msg(i, j)});
            init Net({}) {{others}};
            """
        );

        Assert.Equal(classes, (await _box.JsonAsync("explore", model, "--symmetry")).Exits(0)["states"]);
    }

    [Fact]
    public async Task A_trace_passes_through_values_that_are_kept_for_the_summands_of_a_sum()
    {
        var model = _box.Model(
            $"""
            {Types}
            var leader: Id = 0, mine: Bool = false;
            act show(Id);
            proc Offer(b: Bool, i: Id) = sum j: Id . show(if(b, i, j));
            init sum i: Id . let b = mine in tau.Offer(b, i);
            """
        );

        var result = await _box.JsonAsync("check", model, "--symmetry");

        Assert.Equal(2, Expectations.Labels(result.Exits(1).Json["properties"]![0]!["trace"])!.Count);
    }

    [Theory]
    [InlineData("!up[j] && ok", "some orders of the loop")]
    [InlineData("up[j] || ok", "some orders of the loop")]
    [InlineData("ok && !up[j]", "nil")]
    public async Task An_accumulator_that_may_be_nil_is_refused_or_its_error_is_found(string value, string message)
    {
        var model = _box.Model(
            $$"""
            {{Types}}
            var up[Id]: Bool = false, ok: Bool? = nil;
            act raise(Id), scan;
            init sum i: Id . raise(i) { up[i] := true }.scan { for j: Id { ok := {{value}} } };
            """
        );

        (await _box.RunAsync("explore", model, "--symmetry")).Exits(2).Says(message);
    }

    [Theory]
    [InlineData("ok[j] := up[j] && ok[j]; ok[k] := ok[k] && up[j]", true)]
    [InlineData("m[j][k] := up[j] && m[j][k]; m[k][j] := up[j] && m[k][j]", true)]
    [InlineData("ok[j] := up[j] && ok[j]; m[k][j] := up[j] && m[k][j]", false)]
    public async Task An_element_is_an_accumulator_too_unless_one_turn_has_it_alone(string body, bool isRefused)
    {
        var model = _box.Model(
            $$"""
            {{Types}}
            var up[Id]: Bool = false, ok[Id]: Bool? = true, m[Id][Id]: Bool? = true;
            init sum k: Id . { for j: Id { {{body}} } };
            """
        );

        (await _box.RunAsync("explore", model, "--symmetry")).Exits(isRefused ? 2 : 0);
    }

    // There are too many values to list the local states. A class is a value of n, with i and k equal or not,
    // but where the last one leaves a term that does not mention both. The initial state is one more.
    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("(up[i] && up[k] && n < 49999) -> tau.P(i, k, n + 1)", 100_000)]
    [InlineData(
        "(up[i] && up[k] && n < 49999) -> tau.P(i, k, n + 1) + (exists j: Id . j = i && !up[j]) -> tau",
        100_000
    )]
    [InlineData("a(i).P(k, i, n) + a(k).P(i, k, n) + (n < 49999) -> tau.P(i, k, n + 1)", 100_001)]
    public async Task Parts_that_are_written_one_by_one_may_keep_values(string body, long classes)
    {
        var model = _box.Model(
            $"""
            {Types}
            var up[Id]: Bool = true;
            act a(Id);
            proc P(i: Id, k: Id, n: 0..49999) = {body};
            init sum i: Id, k: Id . tau.P(i, k, 0);
            """
        );

        Assert.Equal(classes, (await _box.JsonAsync("explore", model, "--symmetry")).Exits(0)["states"]);
    }

    [Fact]
    public async Task A_wide_value_that_no_state_keeps_is_no_obstacle()
    {
        var model = _box.Model(
            $"""
            {Types}
            var q: list(6) of 0..15 = [];
            act a(Id), d(0..6);
            proc Two(i: Id, k: Id) = a(i).Idle + a(k).Idle;
            proc Idle = (sum i: Id, k: Id . tau.Two(i, k)) + let v = q in d(size(v)).Idle;
            init Idle;
            """
        );

        Assert.Equal(3, (await _box.JsonAsync("explore", model, "--symmetry")).Exits(0)["states"]);
    }

    [Theory]
    [InlineData(12, 77)]
    [InlineData(16, 231)]
    public async Task Permutations_have_a_class_for_each_partition(int n, long partitions)
    {
        var model = _box.Model(
            $$"""
            type Id = symmetric({{n}});
            var f[i: Id]: Id = i;
            proc P = sum i: Id, j: Id . { let t = f[i]; f[i] := f[j]; f[j] := t }.P;
            init P;
            """
        );

        Assert.Equal(partitions, (await _box.JsonAsync("explore", model, "--symmetry")).Exits(0)["states"]);
    }
}
