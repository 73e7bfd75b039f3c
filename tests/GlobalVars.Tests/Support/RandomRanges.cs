namespace GlobalVars.Tests.Support;

/// <summary>
/// Writes models in which one text is met with values of different ranges: two processes have the same body, and are
/// also called with values that only a guard keeps within their types.
/// </summary>
internal sealed class RandomRanges(Dice dice)
{
    private readonly List<string> _names = ["n"];

    public string Text()
    {
        var (first, second) = (Range(), Range());
        var body = Process(depth: 3);
        return $"""
            var x: 0..9 = {dice.Below(10)}, y: -2..45 = {dice.Pick(-2, 0, 3, 41)}, z: -9999..9999 = 0;
            var s: set of 0..9 = {"{0, 2, 5}"};
            act a(-9999..9999), b;
            fun twice(k: -9999..9999): -19998..19998 = k + k;
            proc P(n: {first.Low}..{first.High}) = {body};
            proc Q(n: {second.Low}..{second.High}) = {body};
            proc R(n: -9999..9999) = a(n).assign(z, n mod 100);
            init {Call("P", first)} + {Call("Q", second)};
            """;
    }

    private (int Low, int High) Range()
    {
        var low = dice.Pick(-2, 0, 0, 1, 1, 5, 40);
        return (low, low + 1 + dice.Below(3));
    }

    private string Call(string process, (int Low, int High) range)
    {
        var (low, high) = range;
        var isWithin = $"{low} <= j && j <= {high}";
        var rest = dice.Pick("", "", " && k in s", " && k = x");
        var argument = dice.Pick("j", "j", "j", "j * j div j");
        var call = $"{(dice.OneIn(3) ? "b." : "")}{process}({argument})";
        return dice.Pick(
            $"(sum j: {low}..{high} . b.{process}(j))",
            $"(sum j: {low}..{high} . b.{process}(j))",
            $"(let j = y in ({isWithin}) -> {call})",
            $"(sum j: -2..45 . ({isWithin}) -> {call})",
            $"(let j = y in sum k: -2..45 . ({low} <= j && k <= {high + 1} && j < k{rest}) -> {call})"
        );
    }

    private string Process(int depth)
    {
        string Next() => Process(depth - 1);

        if (depth == 0)
            return dice.Any(() => $"assign(z, {Number(2)})", () => $"a({Number(2)})", () => $"b.R({Number(2)})");

        return dice.Any(
            () => $"a(n).{Next()}",
            () => $"a(n).{Next()}",
            () => $"b {{ x := {Number(2)} }}.{Next()}",
            () => $"(({Condition(2)}) -> {Next()})",
            () => $"(({Number(1)} = x) -> {Next()})",
            () => $"({Next()} + {Next()})",
            () => Binding($"{Number(1)} + x", (name, value) => $"(let {name} = {value} in {Next()})"),
            () =>
                Binding(Number(1), (name, value) =>
                    $"(sum {name}: 0..20 . ({name} > 1 && {name} = {value} + x) -> {Next()})"
                )
        );
    }

    private string Condition(int depth) =>
        dice.Any(
            () => $"{Number(depth)} < {Number(depth - 1)}",
            () => $"{Number(depth)} > x",
            () => $"{Number(depth)} in s",
            () => Binding(Source(), (name, source) => $"(exists {name} in {source} . {Number(depth - 1)} > 2)")
        );

    private string Number(int depth)
    {
        string Part() => Number(depth - 1);

        if (depth <= 0)
            return dice.OneIn(5) ? $"{dice.Below(4)}" : dice.Pick(_names[^1], dice.Pick(_names));

        return dice.Any(
            Part,
            () => $"({Part()} {dice.Pick("+", "-")} {Part()})",
            () => $"(10 div {Part()})",
            () => $"[3, 1, 4, 1, 5][{Part()}]",
            () => $"twice({Part()} + 1)",
            () => $"if({Part()} < 2, {Part()}, 7)",
            () =>
                Binding($"{Part()} + {dice.Below(2)}", (name, value) =>
                    $"(let {name} = {value} in {Number(depth - dice.Below(2) - 1)} + {name})"
                ),
            () => Binding($"{Part()} + 0", (name, value) => $"(let {name} = {value} in 10 div {name})"),
            () => Binding(Source(), (name, source) => $"sum({Part()} for {name} in {source})"),
            () => Binding(Source(), (name, source) => $"size({{{name} for {name} in {source}}})")
        );
    }

    private string Source() => dice.Any(() => $"{{{Number(0)}, {Number(0)} + 1}}", () => $"0..{Number(0)}");

    /// <param name="outside">What the new name is bound to, in which it is not in reach yet.</param>
    private string Binding(string outside, Func<string, string, string> write)
    {
        _names.Add($"v{_names.Count}");
        var text = write(_names[^1], outside);
        _names.RemoveAt(_names.Count - 1);
        return text;
    }
}
