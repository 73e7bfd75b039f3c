using System.Text;
using CsCheck;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Tests.Reductions;

public sealed class SymmetryTests : IDisposable
{
    private const string Lock = """
        type Id = symmetric(3);
        var owner: Id? = nil, inside: set of Id = {}, next[Id]: Id? = nil, up[Id]: Bool = false;
        act test(Id), enter(Id), leave(Id);
        proc P(i: Id) = (owner = nil) -> test(i).enter(i) { owner := i; inside := inside + {i} }
            .leave(i) { owner := nil; inside := inside - {i} }.P(i);
        init par i: Id . P(i);
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("1")]
    [InlineData("2")]
    [InlineData("7")]
    public Task The_protocols_have_their_expected_classes(string shards) =>
        Expectations.ClassesAsync(_box, "--shards", shards);

    [Fact]
    public async Task The_mcs_lock_for_four_has_its_published_classes()
    {
        var result = await _box.JsonAsync(
            "check",
            Repository.Example("mcs-lock"),
            "-D",
            "N=4",
            "--prop",
            "exclusion",
            "--symmetry"
        );

        Assert.Equal(23_636, result.Exits(0)["states"]);
        Assert.Equal(["symmetry"], Expectations.Labels(result.Json["reductions"]));
    }

    // The counts are those of unlabelled structures, as combinatorics has them.
    [Theory]
    [InlineData(
        "graphs",
        6,
        "e[Id][Id]: Bool = false",
        "sum i: Id, j: Id . (i != j) -> { e[i][j] := true; e[j][i] := true }",
        156
    )]
    [InlineData("digraphs", 4, "e[Id]: set of Id = {}", "sum i: Id, j: Id . (i != j) -> { e[i] := e[i] + {j} }", 218)]
    [InlineData("mappings", 7, "f[Id]: Id = 0", "sum i: Id, j: Id . { f[i] := j }", 343)]
    [InlineData("matrices", 4, "e[Id][Other]: Bool = false", "sum i: Id, k: Other . { e[i][k] := true }", 317)]
    [InlineData("subsets", 100, "up[Id]: Bool = false", "sum i: Id . { up[i] := !up[i] }", 101)]
    [InlineData("multisets", 12, "n[Id]: 0..2 = 0", "sum i: Id . { n[i] := (n[i] + 1) mod 3 }", 91)]
    [InlineData(
        "matchings",
        16,
        "f[Id]: Id? = nil",
        "sum i: Id, j: Id . (i != j && f[i] = nil && f[j] = nil) -> { f[i] := j; f[j] := i }",
        9
    )]
    [InlineData("stars", 40, "f[Id]: Id? = nil, hub: Id = 0", "sum i: Id . (i != hub) -> { f[i] := hub }", 40)]
    [InlineData(
        "words",
        5,
        "w: list(5) of Id = []",
        "sum i: Id . (size(w) < 5) -> { w := w + [i] }",
        1 + 1 + 2 + 5 + 15 + 52
    )]
    public async Task Structures_are_counted_up_to_isomorphism(
        string name,
        int n,
        string variables,
        string step,
        long classes
    )
    {
        var model = _box.Write(
            $"{name}.gvpa",
            $"type Id = symmetric({n}); type Other = symmetric({n}); var {variables}; proc P = {step}.P; init P;"
        );

        Assert.Equal(classes, (await _box.JsonAsync("explore", model, "--symmetry")).Exits(0)["states"]);
    }

    [Fact]
    public async Task Cycles_that_colours_cannot_tell_apart_are_counted_by_their_lengths()
    {
        // Each permutation of 10 values is reached from the identity, which takes a state for each size to set up.
        var model = _box.Model(
            """
            type Id = symmetric(10);
            var f[Id]: Id? = nil;
            proc P = sum i: Id . (f[i] = nil) -> { f[i] := i }.P
                + (forall k: Id . f[k] != nil) -> sum i: Id, j: Id . { let t = f[i]; f[i] := f[j]; f[j] := t }.P;
            init P;
            """
        );

        const int Partitions = 42;
        Assert.Equal(10 + Partitions, (await _box.JsonAsync("explore", model, "--symmetry")).Exits(0)["states"]);
    }

    [Theory]
    [InlineData("[true*] owner != 1", "it names 1")]
    [InlineData("[true*.enter(0)]false", "it names 0")]
    [InlineData("[true*.\"enter(2)\"]false", "it names enter(2)")]
    [InlineData("[true*.test] happens(enter) assuming justness", "justness")]
    [InlineData("ltl(always eventually owner = 1)", "it names 1")]
    [InlineData("ltl(always eventually step(enter)) assuming weak(enter(0))", "it names 0")]
    [InlineData("nu X. <true>X", "fixpoint")]
    [InlineData("set(owner := nil) <test>true", "'set'")]
    [InlineData("[true*] exists i: Id . [true*] owner != i", "follows each value of 'i'")]
    [InlineData("[true*] exists i: Id . up[i] || up[next[i]]", "run-time error for one value of 'i'")]
    public async Task A_prop_that_may_not_be_kept_is_refused_by_name(string formula, string reason)
    {
        var model = _box.Model($"{Lock} prop fine = [true*]<true>true; prop doubtful = {formula};");

        var result = await _box.RunAsync("check", model, "--symmetry");

        result.Exits(2).Says("--symmetry might not keep the verdict of 'doubtful'").Says(reason);
        Assert.DoesNotContain("'fine'", result.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("proc P = tau.(P || tau); init P;", "starts new ones here")]
    [InlineData(
        "init (exists i: Id . next[i] = nil || up[next[next[i]]]) -> tau;",
        "run-time error for one value of 'i'"
    )]
    [InlineData("type Big = symmetric(2000); init delta;", "limit of 1,024 values")]
    public async Task A_model_that_permutations_may_not_keep_is_refused(string text, string reason)
    {
        var model = _box.Model($"type Id = symmetric(3); var next[Id]: Id? = nil, up[Id]: Bool = false; {text}");

        (await _box.RunAsync("explore", model, "--symmetry")).Exits(2).Says(reason);
    }

    [Theory]
    [InlineData("[true*] m != [R(0) -> true, R(1) -> false]")]
    [InlineData("[true*.a([R(0) -> false, R(1) -> true])]false")]
    public async Task A_map_that_is_written_out_over_symmetric_keys_is_refused(string formula)
    {
        var model = _box.Model(
            """
            type Id = symmetric(2);
            type R = record {i: Id};
            var m: map[R] of Bool = [k: R -> false];
            act a(map[R] of Bool);
            init sum r: R . { m[r] := true }.a(m);
            """
        );

        (await _box.RunAsync("check", model, "--formula", formula)).Exits(1);
        (await _box.RunAsync("check", model, "--formula", formula, "--symmetry")).Exits(2).Says("might not keep");
    }

    [Fact]
    public async Task A_trace_has_the_identities_of_a_real_run()
    {
        var model = _box.Model(Lock);

        var result = await _box.JsonAsync("check", model, "--symmetry", "--formula", "[true*] size(inside) < 3");

        var evidence = result.Exits(1).Json["properties"]![0]!;
        var trace = Expectations.Labels(evidence["trace"])!;
        Assert.Equal(["enter(0)", "enter(1)", "enter(2)", "test(0)", "test(1)", "test(2)"], trace.Order());
        Assert.Contains(
            "inside = {0, 1, 2}",
            (await _box.RunAsync("check", model, "--symmetry", "--formula", "[true*] size(inside) < 3")).Out,
            StringComparison.Ordinal
        );
        Assert.Null(evidence["shortest"]);
    }

    [Theory]
    [InlineData("forall i: Id . [true*.enter(i).(!leave(i))*.enter(i)]false", true)]
    [InlineData("forall i: Id . [true*.test(i).(!enter(i))*.leave(i)]false", true)]
    [InlineData("exists i: Id . exists j: Id . i != j && <true*.enter(i).enter(j).leave(i)>true", true)]
    [InlineData("[true*]((forall i: Id . [test(i).test]false) || (forall j: Id . [enter(j).true]false))", false)]
    [InlineData("forall i: Id . [true*.enter(i)] owner = i", true)]
    [InlineData("forall i: Id . [true*.enter(i).true] i in inside", false)]
    public async Task A_prop_may_follow_one_identity_through_the_steps(string formula, bool holds) =>
        (await _box.RunAsync("check", _box.Model(Lock), "--symmetry", "--formula", formula)).Exits(holds ? 0 : 1);

    [Theory]
    [InlineData("exists i: Id . <true*> (first = i && [true*] first = i)", true)]
    [InlineData("forall i: Id . [true*] first = i", false)]
    [InlineData("forall i: Id . [true*] first != i", false)]
    public async Task A_value_that_the_initial_state_names_stays_apart(string formula, bool holds)
    {
        var model = _box.Model(
            "type Id = symmetric(4); var first: Id = 2, up[Id]: Bool = false; "
                + "proc P = sum i: Id . { up[i] := true }.P; init P;"
        );

        (await _box.RunAsync("check", model, "--symmetry", "--formula", formula)).Exits(holds ? 0 : 1);
    }

    [Theory]
    [InlineData("AuthenticAMD", 0x00800F11, false)] // Zen 1
    [InlineData("AuthenticAMD", 0x00870F10, false)] // Zen 2
    [InlineData("HygonGenuine", 0x00900F01, false)]
    [InlineData("AuthenticAMD", 0x00A20F10, true)] // Zen 3
    [InlineData("GenuineIntel", 0x000306C3, true)] // Haswell
    public void The_instructions_are_used_only_where_they_are_fast(string maker, int signature, bool areFast) =>
        Assert.Equal(areFast, BitGather.AreFastOn(BitConverter.ToInt32(Encoding.ASCII.GetBytes(maker)), signature));

    [Fact]
    public void Bits_are_gathered_alike_with_and_without_the_instructions()
    {
        foreach (var dice in Dice.Cases(500))
        {
            var word = dice.Draw(Gen.ULong.Uniform);
            var mask = dice.Pick(dice.Draw(Gen.ULong.Uniform), ulong.MaxValue << dice.Below(64), 0UL);
            var places = Enumerable.Range(0, 64).Where(place => (mask >> place & 1) == 1).Index();
            var gathered = places.Aggregate(0UL, (bits, each) => bits | ((word >> each.Item & 1) << each.Index));

            Assert.Equal((gathered, gathered), (BitGather.Extract(word, mask), BitGather.ExtractByRuns(word, mask)));
            Assert.Equal(
                (word & mask, word & mask),
                (BitGather.Deposit(gathered, mask), BitGather.DepositByRuns(gathered, mask))
            );
        }
    }
}
