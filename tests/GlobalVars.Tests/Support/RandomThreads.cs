namespace GlobalVars.Tests.Support;

/// <summary>
/// Writes random models with a fixed set of components that mostly go on for ever, and props about their admitted
/// paths. They have handshakes, hidden steps, and loops that only their participants tell apart.
/// </summary>
internal sealed class RandomThreads(Dice dice)
{
    public string Model()
    {
        var threads = 2 + dice.Below(2);
        var equations =
            from thread in Enumerable.Range(0, threads)
            from place in new[] { "P", "Q" }
            select $"proc {place}{thread} = {Body(thread)};\n";
        var system = string.Join(" || ", Enumerable.Range(0, threads).Select(thread => $"P{thread}"));
        var closed = dice.OneIn(4) ? system : $"encap({{give, take}}, {system})";
        return "var x: 0..1 = 0, f[0..1]: Bool = false;\nact a, b, go(0..2), give, take, pass;\n"
            + "comm give | take -> pass;\n"
            + $"{string.Concat(equations)}init {(dice.OneIn(3) ? $"hide({{pass, x, b}}, {closed})" : closed)};\n";
    }

    /// <summary>A prop whose counterexample is a path on which nothing but its last part goes wrong.</summary>
    public (string Formula, string Goal) Simple(params string[] kinds)
    {
        var goal = dice.OneIn(2) ? $"happens({Labels()})" : $"inevitably({Condition()})";
        return ($"{goal}{Assuming(kinds)}", goal);
    }

    public string Mixed(params string[] kinds) => $"{Formula(2)}{Assuming(kinds)}";

    private string Formula(int depth)
    {
        if (depth == 0)
            return dice.OneIn(2) ? $"happens({Labels()})" : $"inevitably({Condition()})";

        string Inner() => Formula(depth - 1);

        return dice.Below(9) switch
        {
            < 2 => $"[true*.{Labels()}]{Inner()}",
            2 => $"<true*>{Inner()}",
            3 => $"!{Inner()}",
            4 => $"({Inner()} {dice.Pick("&&", "||")} {Inner()})",
            5 => $"inevitably({Inner()})",
            6 => $"(forall k: 0..1 . happens(go(k) || {Labels()}) || <a>{Inner()})",
            7 => $"set(x := 1) {Inner()}",
            _ => $"(nu X. {Inner()} && [{Labels()}]X)",
        };
    }

    private string Assuming(string[] kinds)
    {
        string One() =>
            dice.Pick(kinds) switch
            {
                "justness" => dice.Pick(
                    "justness",
                    "justness",
                    "justness(writes_block)",
                    "justness(concurrent_reads)",
                    "justness(all_block)"
                ),
                var kind => dice.OneIn(3) ? $"forall i: 0..2 . {kind}(go(i))" : $"{kind}({Labels()})",
            };

        return dice.OneIn(8)
            ? ""
            : $" assuming {string.Join(", ", Enumerable.Range(0, 1 + dice.Below(3)).Select(_ => One()))}";
    }

    private string Labels() =>
        dice.Pick("a", "b", "go", "go(0)", "go(1)", "pass", "assign", "tau", "{a, go(1)}", "!tau");

    private string Condition() =>
        dice.Pick(
            "x = 1",
            "f[0]",
            "!f[1]",
            "f[x]",
            "x = 0 && !f[0]",
            "f[0] || f[1]",
            "if(f[0], x = 1, f[1])",
            "exists k: 0..1 . f[k]"
        );

    private string Body(int thread) =>
        string.Join(" + ", Enumerable.Range(0, 1 + dice.Below(2)).Select(_ => Summand(thread)));

    private string Summand(int thread)
    {
        string Next() => $"{Step(thread)}.{(dice.OneIn(20) ? "delta" : $"{dice.Pick("P", "Q")}{thread}")}";

        return dice.Below(4) switch
        {
            0 => $"({Condition()}) -> {Next()}",
            1 => $"(({Condition()}) -> {Next()} <> {Next()})",
            _ => Next(),
        };
    }

    private string Step(int thread) =>
        dice.Pick(
            "a",
            "b",
            "tau",
            "tau",
            $"go({thread})",
            $"go({thread})",
            "give",
            "take",
            "assign(x, 1 - x)",
            $"assign(f[{thread % 2}], true)",
            "assign(f[x], false)",
            $"go({thread}) {{ if f[1] {{ x := 0 }} else {{ f[0] := !f[0] }} }}",
            "let v = x in { f[v] := true }"
        );
}
