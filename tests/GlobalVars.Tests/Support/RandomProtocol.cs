namespace GlobalVars.Tests.Support;

/// <summary>Writes random models with composite values, blocks, lets and parameters of every type.</summary>
/// <param name="sequential">Keeps static operators at the top, as in the fragment that translates to mCRL2.</param>
internal sealed class RandomProtocol(Dice dice, bool faulty = false, bool sequential = false)
{
    private readonly RandomData _data = new(dice, faulty);
    private readonly List<DataKind[]> _signatures = [];

    // The process that is being written. A call before a step goes to a later one, so that unfolding ends.
    private int _current;

    public string Text()
    {
        for (var count = 1 + dice.Below(3); count > 0; count--)
            _signatures.Add([.. Enumerable.Range(0, dice.Below(3)).Select(_ => _data.AnyKind())]);

        var text = RandomData.Declarations;
        if (dice.OneIn(5))
        {
            text = text.Replace("two: set(2) of D = {}", "two: set(2) of D = any", StringComparison.Ordinal);
            text += "initially x in two || two = {};\n";
        }

        for (_current = 0; _current < _signatures.Count; _current++)
            text += $"proc P{_current}{Equation(_signatures[_current], [])};\n";

        _current = -1;
        return $"{text}proc Scan(k: 0..3) = (k < 3 && x != k) -> Scan(k + 1) + work(k mod 3);\ninit {Init()};\n";
    }

    private string Equation(DataKind[] parameters, string[] declared)
    {
        if (parameters is [var kind, .. var rest])
            return _data.Binding(kind, name => Equation(rest, [.. declared, $"{name}: {RandomData.TypeOf(kind)}"]));

        return $"{(declared.Length == 0 ? "" : $"({string.Join(", ", declared)})")} = {Process(3, isGuarded: false)}";
    }

    private string Init()
    {
        string Part() => dice.OneIn(4) ? $"({Process(2, isGuarded: true)})" : Call(0);

        var parts = string.Join(" || ", Enumerable.Range(0, 1 + dice.Below(2)).Select(_ => Part()));
        var system = dice.OneIn(3)
            ? $"{parts} || "
                + dice.Pick("(sum d: D . r(d).work(d))", "s'(x).give(q)", "(sum l: list(2) of D . take(l).all({}, l))")
            : parts;
        var inner = dice.OneIn(2) ? $"encap({{{dice.Pick("s', r", "give, take, r", "a, work")}}}, {system})" : system;
        return dice.OneIn(4) ? $"hide({{{dice.Pick("q, x", "m, show", "work, o")}}}, {inner})" : inner;
    }

    private string Process(int depth, bool isGuarded)
    {
        if (depth == 0)
            return isGuarded || _current + 1 < _signatures.Count
                ? Call(isGuarded ? 0 : _current + 1)
                : $"{Step()}.{Call(0)}";

        string Inner() => Process(depth - 1, isGuarded);
        var kind = _data.AnyKind();
        return dice.Below(sequential ? 17 : 18) switch
        {
            < 5 => $"{Step()}.{Process(depth - 1, isGuarded: true)}",
            < 8 => $"({Inner()} + {Inner()})",
            8 => $"({_data.Condition(2)}) -> {Inner()}",
            9 => $"(({_data.Condition(1)}) -> {Inner()} <> {Inner()})",
            10 => $"(({_data.Constant(DataKind.Condition, 1)}) -> {Inner()} <> {Inner()})",
            < 13 => Let(kind, _data.Typed(kind), Inner),
            < 15 => Sum(kind, Inner),
            15 => dice.OneIn(2)
                ? $"Scan({_data.Constant(DataKind.Number, 0)})"
                : _data.Binding(DataKind.Identity, name => $"sum {name}: Id . {Inner()}"),
            16 => _data.Binding(DataKind.Number, first =>
                _data.Binding(DataKind.Number, second =>
                    $"sum {first}: D, {second}: 0..1 . ({second} = x && {first} = {second} + 1) -> {Inner()}"
                )
            ),
            _ => dice.Pick($"({Step()} || {Step()})", $"hide({{a}}, {Step()}.{Step()})", $"par k: {_data.Range()} . a"),
        };
    }

    private string Let(DataKind kind, string value, Func<string> body) =>
        _data.Binding(kind, name => $"let {name} = {value} in {body()}");

    private string Sum(DataKind kind, Func<string> body)
    {
        var over = _data.Over(kind);
        var value = _data.Typed(kind);
        string Head(string name) =>
            dice.Below(5) switch
            {
                4 when kind == DataKind.Number => $"({name} in {dice.Pick("s", "many", "long", "few", "sack")}) -> ",
                4 when kind == DataKind.Set =>
                    $"({name} <= {dice.Pick("s", "many", "few")} && {_data.Condition(0)}) -> ",
                4 when kind == DataKind.Note => $"({_data.Condition(0)} && {name} in notes) -> ",
                0 when kind == DataKind.Number => $"r({name}).",
                0 when kind == DataKind.List => $"take({name}).",
                1 => $"({_data.Condition(0)} && {name} = {value}) -> ",
                2 => $"({_data.Condition(1)}) -> ",
                _ => $"({value} = {name}) -> ",
            };

        return _data.Binding(kind, name => $"sum {name}{over} . {Head(name)}{body()}");
    }

    private string Call(int first)
    {
        var process = first + dice.Below(_signatures.Count - first);
        var arguments = _signatures[process].Select(kind => _data.Constant(kind, dice.Below(3))).ToList();
        return arguments.Count == 0 ? $"P{process}" : $"P{process}({string.Join(", ", arguments)})";
    }

    private string Step()
    {
        string Value(DataKind kind) => _data.Of(kind, 1);

        return dice.Below(14) switch
        {
            0 => dice.Pick("a", "b", "tau"),
            1 => dice.OneIn(2) ? $"work({Value(DataKind.Number)})" : $"tell({Value(DataKind.Note)})",
            2 => dice.Pick(
                $"show({dice.Pick("held[1]", Value(DataKind.Pair))})",
                $"empty({Value(DataKind.Bag)}, {dice.Pick("two", "few - {1}", "{-100, x}")})",
                $"chart({Value(DataKind.Map)})"
            ),
            3 => $"all({Value(DataKind.Set)}, {Value(DataKind.List)})",
            < 6 => $"{dice.Pick("s'", "r")}({Value(DataKind.Number)})",
            6 => $"{dice.Pick("give", "take")}({Value(DataKind.List)})",
            7 => dice.Pick(
                $"assign(q, {Value(DataKind.List)})",
                dice.Pick(
                    $"assign(sack, {Value(DataKind.Bag)})",
                    $"assign(tally[box.marks], {Value(DataKind.Number)})"
                ),
                $"assign(o, {Value(DataKind.Maybe)})",
                $"assign(x, {Value(DataKind.Number)})"
            ),
            < 10 => $"work({Value(DataKind.Number)}) {{ {_data.Statements(1)} }}",
            _ => $"{dice.Pick("", "", "a ", "tau ")}{{ {_data.Statements(1)} }}",
        };
    }
}
