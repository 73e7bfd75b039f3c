namespace GlobalVars.Tests.Support;

/// <summary>
/// Writes random models over the whole grammar. All have the same declarations, so formulas and terms fit any of them.
/// </summary>
/// <param name="faulty">Whether expressions may leave their types.</param>
/// <param name="sequential">Keeps static operators at the top, as in the fragment that translates to mCRL2.</param>
internal sealed class RandomModel(Dice dice, bool faulty = false, bool sequential = false)
{
    public const string Declarations = """
        const K = 2;
        type D = 0..K;
        var x: D = 0, y: -1..1 = 0, f[0..1]: Bool = false, c: {red, green} = red;
        act a, b, ab, aa, s(D), r(D), m(D), e(Bool, {red, green});
        comm a | b -> ab, a | a -> aa, s | r -> m;

        """;

    private readonly List<string> _bound = [];

    public string Equations()
    {
        var text = Declarations + (sequential || !dice.OneIn(3) ? "" : "var pad[0..2]: 0..1000000000 = 7;\n");
        text += $"proc P = {Process(3, guarded: false)};\n";
        _bound.Add("n");
        text += $"proc Q(n: D) = {Process(3, guarded: false)}{(dice.OneIn(3) ? " + (n < K) -> Q(n + 1)" : "")};\n";
        _bound.Clear();
        return text;
    }

    public string Text() => $"{Equations()}init {Init()};\n";

    public string Init()
    {
        var parts = string.Join(
            " || ",
            Enumerable
                .Range(0, 1 + dice.Below(3))
                .Select(_ =>
                    dice.Any(
                        () => "P",
                        () => $"Q({dice.Below(3)})",
                        () => "(par i: 0..1 . Q(i))",
                        () => $"({Process(2, true)})"
                    )
                )
        );
        var inner = dice.OneIn(2) ? $"encap({{{dice.Pick("a", "s, r", "a, b", "m, b")}}}, {parts})" : parts;
        return dice.OneIn(3) ? $"hide({{{dice.Pick("x", "ab, m", "a, f", "y, c, s")}}}, {inner})" : inner;
    }

    public string Process(int depth, bool guarded)
    {
        if (depth == 0)
            return guarded && !dice.OneIn(4) ? Call() : dice.Pick("delta", Step());
        string Inner() => Process(depth - 1, guarded);
        return dice.Below(sequential ? 10 : 13) switch
        {
            8 when dice.OneIn(3) =>
                $"({Condition(1)} && {Condition(1)} && {Condition(1)} && {Condition(0)}) -> ({Inner()} + {Inner()})",
            < 4 => $"{Step()}.{Process(depth - 1, true)}",
            < 7 => $"({Inner()} + {Inner()})",
            < 9 => $"({Condition(2)}) -> {Inner()}",
            9 => Binder("sum", Inner),
            10 => dice.OneIn(3)
                ? Binder("par", () => Step())
                : $"({Process(depth - 1, guarded && dice.OneIn(4))} || {Process(depth - 1, false)})",
            11 => $"encap({{{dice.Pick("a", "s, r", "ab")}}}, {Process(depth - 1, false)})",
            _ => $"hide({{{dice.Pick("x", "a, m", "f, b")}}}, {Process(depth - 1, false)})",
        };
    }

    public string Condition(int depth) =>
        dice.Below(depth == 0 ? 5 : 11) switch
        {
            0 => $"f[{Within(1, 1)}]",
            1 => dice.Pick("c = red", "c != red", "true", "x = 0", "x = 1", "y = -1", "!f[0]"),
            < 5 => $"{Number(depth)} {dice.Pick("=", "!=", "<", "<=", ">", ">=")} {Number(0)}",
            5 => $"!({Condition(depth - 1)})",
            < 9 => $"({Condition(depth - 1)} {dice.Pick("&&", "&&", "||", "=>")} {Condition(depth - 1)})",
            9 => $"if({Condition(0)}, {Condition(0)}, {Condition(0)})",
            _ => Binder(dice.Pick("forall", "exists"), () => Condition(depth - 1)),
        };

    private string Call() => dice.OneIn(2) ? "P" : $"Q({CallArgument()})";

    private string CallArgument() =>
        _bound.Count == 0
            ? $"{dice.Below(3)}"
            : dice.Pick(_bound) + dice.Pick("", faulty ? " + 1" : " mod 2", " * 2 mod 3");

    private string Step() =>
        dice.Below(12) switch
        {
            < 3 => dice.Pick("a", "b"),
            3 => "tau",
            < 7 => $"{dice.Pick("s", "r")}({Within(2, 1)})",
            7 => $"e({Condition(0)}, {dice.Pick("c", "red")})",
            8 => $"assign(x, {Within(2, 1)})",
            9 => $"assign(y, {Within(2, 1)} - 1)",
            10 => $"assign(f[{Within(1, 0)}], {Condition(0)})",
            _ => $"assign(c, {dice.Pick("green", "if(c = red, green, red)")})",
        };

    private string Binder(string keyword, Func<string> body)
    {
        var (name, type) = (
            $"v{_bound.Count}",
            _bound.Count > 0 && dice.OneIn(2) ? $"1..{dice.Pick(_bound)}" : dice.Pick("D", "0..1", "1..0")
        );
        _bound.Add(name);
        var text = $"({keyword} {name}: {type} . {body()})";
        _bound.RemoveAt(_bound.Count - 1);
        return text;
    }

    private string Within(int most, int depth) =>
        dice.OneIn(2) ? $"{dice.Below(most + 1)}"
        : faulty && dice.OneIn(4) ? Number(depth)
        : $"({Number(depth)}) mod {most + 1}";

    private string Number(int depth) =>
        dice.Below(depth == 0 ? 4 : 9) switch
        {
            0 => $"{dice.Below(3)}",
            1 => _bound.Count > 0 ? dice.Pick(_bound) : "K",
            < 4 => dice.Pick("x", "y"),
            4 => $"({Number(depth - 1)} {dice.Pick("+", "-", "*")} {Number(0)})",
            5 => $"({Number(depth - 1)} {dice.Pick("div", "mod")} "
                + $"{(faulty ? dice.Pick("x", "2", "(y + 2)", "0") : dice.Pick("2", "(y + 2)"))})",
            6 => $"{dice.Pick("min", "max")}({Number(depth - 1)}, {Number(0)})",
            7 => $"{dice.Pick("abs", "-")}({Number(depth - 1)})",
            _ => faulty && dice.OneIn(3)
                ? "(x * 9223372036854775807)"
                : $"if({Condition(0)}, {Number(0)}, {Number(0)})",
        };
}
