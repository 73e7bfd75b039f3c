namespace GlobalVars.Tests.Support;

/// <summary>Writes random formulas for a <see cref="RandomModel"/>. They set only x and f.</summary>
internal sealed class RandomFormula(Dice dice, bool checks = true, bool sets = true)
{
    private readonly List<(string Name, bool Negated)> _fixpoints = [];
    private int _quantifiers;

    public string Any(int depth, bool negated = false)
    {
        if (depth == 0)
            return Leaf(negated);
        string Inner() => Any(depth - 1, negated);
        return dice.Below(14) switch
        {
            < 3 => $"({Inner()} {dice.Pick("&&", "||")} {Inner()})",
            < 6 => $"<{Path(dice.Below(2))}>{Inner()}",
            < 9 => $"[{Path(dice.Below(2))}]{Inner()}",
            9 => dice.OneIn(2) ? $"!{Any(depth - 1, !negated)}" : $"({Any(depth - 1, !negated)} => {Inner()})",
            10 when sets => $"set({Updates()}) {Inner()}",
            11 => Quantified(Inner),
            _ => Fixpoint(dice.OneIn(2), negated, Inner),
        };
    }

    /// <summary>Three fixpoints of alternating kinds, in whose body all three variables are likely to occur.</summary>
    public string Alternating()
    {
        var greatest = dice.OneIn(2);
        string Clause(int i) =>
            $"{(dice.OneIn(3) ? $"{Leaf(false)} && " : "")}"
            + $"{(dice.OneIn(2) ? $"<{Labels(1)}>" : $"[{Labels(1)}]")}{_fixpoints[i].Name}";
        string Body() =>
            $"(({Clause(0)}) {dice.Pick("&&", "||")} ({Clause(1)})) "
            + $"{dice.Pick("&&", "||")} ({Clause(2)}) {dice.Pick("&&", "||")} {Any(1)}";
        return Fixpoint(greatest, false, () => Fixpoint(!greatest, false, () => Fixpoint(greatest, false, Body)));
    }

    public string Path(int depth) =>
        dice.Below(depth == 0 ? 1 : 6) switch
        {
            0 => Labels(1),
            1 => $"({Path(depth - 1)} + {Path(depth - 1)})",
            < 4 => $"{Path(depth - 1)}.{Path(depth - 1)}",
            _ => $"({Path(depth - 1)}){dice.Pick("*", "*", "+")}",
        };

    public string Labels(int depth) =>
        dice.Below(depth == 0 ? 6 : 10) switch
        {
            < 2 => "true",
            < 4 => dice.Pick("a", "b", "tau", "s", "r", "{ab, m, aa}", "assign", "e(_, red)", "\"s(1)\"", "false"),
            4 => $"{dice.Pick("s", "r", "m")}({Argument(3)})",
            5 => dice.Pick(
                "assign(x, _)",
                "assign(_, 1)",
                "assign(f[_], true)",
                "assign(f, false)",
                "assign(f[1], _)",
                "assign(y, -1)"
            ),
            < 9 => $"!{Labels(depth - 1)}",
            _ => $"({Labels(depth - 1)} {dice.Pick("&&", "||")} {Labels(depth - 1)})",
        };

    private string Updates() =>
        dice.Pick($"x := {Argument(3)}", $"f[{dice.Below(2)}] := true", "x := 2, f[0] := false");

    private string Argument(int bound) =>
        _quantifiers > 0 && dice.OneIn(2) ? $"q{_quantifiers}" : $"{dice.Below(bound)}";

    private string Leaf(bool negated) =>
        _fixpoints.FindAll(v => v.Negated == negated) is { Count: > 0 } usable && !dice.OneIn(3)
            ? dice.Pick(usable).Name
        : checks && !dice.OneIn(3) ? $"({new RandomModel(dice).Condition(1)})"
        : dice.Pick("true", "false");

    private string Quantified(Func<string> body)
    {
        var text = $"({dice.Pick("forall", "exists")} q{++_quantifiers}: {dice.Pick("D", "1..2", "1..0")} . {body()})";
        _quantifiers--;
        return text;
    }

    private string Fixpoint(bool greatest, bool negated, Func<string> body)
    {
        _fixpoints.Add(($"X{_fixpoints.Count}", negated));
        var text = $"({(greatest ? "nu" : "mu")} {_fixpoints[^1].Name}. {body()})";
        _fixpoints.RemoveAt(_fixpoints.Count - 1);
        return text;
    }
}
