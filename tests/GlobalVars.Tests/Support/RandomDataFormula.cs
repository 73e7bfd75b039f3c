namespace GlobalVars.Tests.Support;

/// <summary>Writes random formulas for a <see cref="RandomProtocol"/>. They set only o.</summary>
internal sealed class RandomDataFormula(Dice dice, bool sets = true)
{
    private readonly RandomData _data = new(dice, faulty: false);

    public string Any(int depth)
    {
        if (depth == 0)
            return $"({_data.Condition(2)})";

        string Inner() => Any(depth - 1);

        var kind = _data.AnyKind();
        return dice.Below(8) switch
        {
            0 => $"({Inner()} {dice.Pick("&&", "||", "=>")} {Inner()})",
            < 3 => $"<{Path()}>{Inner()}",
            < 5 => $"[{Path()}]{Inner()}",
            5 when sets => $"set(o := {_data.Constant(DataKind.Maybe, 1)}) {Inner()}",
            _ => _data.Binding(kind, name =>
                $"({dice.Pick("forall", "exists")} {name}: {RandomData.TypeOf(kind)} . {Inner()})"
            ),
        };
    }

    private string Path() => $"{dice.Pick("", "true*.", "true.")}{dice.Pick("", "", "!")}{Labels()}";

    private string Labels()
    {
        string Argument(DataKind kind) => dice.OneIn(3) ? "_" : _data.Constant(kind, 1);

        return dice.Below(7) switch
        {
            0 => $"show({dice.Pick("nil", Argument(DataKind.Pair))})",
            1 => $"all({Argument(DataKind.Set)}, {Argument(DataKind.List)})",
            2 => $"{dice.Pick("give", "take", "pass")}({Argument(DataKind.List)})",
            3 => $"assign(q, {Argument(DataKind.List)})",
            4 => $"assign(o, {Argument(DataKind.Maybe)})",
            _ => dice.Pick("true", "tau", "work", "\"show(Pair(0, red))\"", "\"all({}, [1])\""),
        };
    }
}
