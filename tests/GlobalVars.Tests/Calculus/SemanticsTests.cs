using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Calculus;

/// <summary>The literal SOS against figures worked out by hand.</summary>
public class SemanticsTests
{
    private const string Preamble =
        "act a, b, c, d, s(0..3), r(0..3), m(0..3); comm a | b -> c, s | r -> m; "
        + "var x: 0..3 = 0, y[0..1]: -2..2 = 0;\n";

    [Theory]
    [InlineData("init a + a;", 2, 1)]
    [InlineData("init a.d + b.d;", 3, 3)]
    [InlineData("init a || b;", 4, 5)]
    [InlineData("init encap({a, b}, a || b);", 2, 1)]
    [InlineData("init encap({a}, a) || b;", 2, 1)]
    [InlineData("init encap({s, r}, s(1) || sum i: 0..3 . r(i));", 2, 1)]
    [InlineData("init d || d;", 4, 4)]
    [InlineData("init hide({a}, a) || b;", 4, 4)]
    [InlineData("proc P = d.P; init P || P;", 1, 1)]
    [InlineData("proc P = d.delta; init a.P + b.d;", 3, 3)]
    [InlineData("proc P = d.delta; init a.c.P + b.c.d;", 5, 5)]
    [InlineData("proc P(i: 0..3) = s(i mod 2); init sum i: 0..3 . d.P(i);", 4, 4)]
    [InlineData("init a.(d || delta) + b.(delta || d) + c.d;", 6, 6)]
    [InlineData("init a.(d || c || c) + b.((d || c) || c);", 9, 14)]
    [InlineData("init (sum i: 1..0 . a) + (par i: 1..0 . b);", 1, 0)]
    [InlineData("proc Scan(k: 0..3) = (k < 3) -> Scan(k + 1) + s(k); init Scan(0);", 2, 4)]
    [InlineData("proc P(i: 0..1) = (x = 0 && i > 0 && y[i - 1] = 0) -> a; init P(0) || P(1);", 2, 1)]
    [InlineData("proc P(i: 0..2, j: 0..i) = s(j); init P(2, 2);", 2, 1)]
    [InlineData("init (-7 div 2 = -4 && -7 mod 2 = 1 && !x = 1 && (false => 1 div 0 = 0)) -> a;", 2, 1)]
    [InlineData("init (¬(x ≠ 0) ∧ x ≤ 0 ∨ x ≥ 9) → τ.δ ‖ δ ∥ δ; prop p = ↓(x := 1) μ X. ν Y. ⟨a⟩X;", 2, 1)]
    public void A_term_has_so_many_states_and_transitions(string text, int states, int transitions)
    {
        var bound = Lts.Bind(Preamble + text);
        var lts = Lts.Explore(bound.Model, bound.Init, 100)!;
        Assert.Empty(lts.Faulty);
        Assert.Equal((states, transitions), (lts.Steps.Count, lts.Transitions));
    }

    [Fact]
    public void Labels_are_spelled_as_documented()
    {
        var bound = Lts.Bind(
            "type C = {red, green}; var at[i: 0..1][C]: -1..2 = i; act send(0..1, Bool); "
                + "init send(1, true).assign(at[0][green], -at[1][red]).tau;"
        );
        Assert.Equal(
            [3],
            Lts.Explore(bound.Model, bound.Init, 10)!.After(["send(1, true)", "assign(at[0][green], -1)", "tau"])
        );
    }
}
