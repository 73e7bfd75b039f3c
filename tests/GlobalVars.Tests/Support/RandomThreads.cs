namespace GlobalVars.Tests.Support;

/// <summary>
/// Writes random models with a fixed set of components that mostly go on for ever, and props about their admitted
/// paths. They have handshakes, hidden steps, and loops that only their participants tell apart.
/// </summary>
internal sealed class RandomThreads(Dice dice)
{
    /// <param name="start">The initial value of <c>x</c>.</param>
    public string Model(string start = "0")
    {
        var threads = 2 + dice.Below(2);
        var equations =
            from thread in Enumerable.Range(0, threads)
            from place in new[] { "P", "Q" }
            select $"proc {place}{thread} = {Body(thread)};\n";
        var system = string.Join(" || ", Enumerable.Range(0, threads).Select(thread => $"P{thread}"));
        var closed = dice.OneIn(4) ? system : $"encap({{give, take}}, {system})";
        return $"var x: 0..1 = {start}, f[0..1]: Bool = false;\nact a, b, go(0..2), give, take, pass;\n"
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

    /// <summary>A prop that one path refutes.</summary>
    public string Linear(params string[] kinds) => $"ltl({Ltl(1 + dice.Below(3))}){Assuming(kinds)}";

    /// <summary>A prop in which <c>ltl</c> stands among other things.</summary>
    public string WithLtl(params string[] kinds)
    {
        string One() => $"ltl({Ltl(1 + dice.Below(2))})";
        var prop = dice.Below(7) switch
        {
            0 => $"!{One()}",
            1 => $"{One()} {dice.Pick("&&", "||", "=>")} {One()}",
            2 => $"{dice.Pick("forall", "exists")} k: 0..1 . ltl(always (f[k] => eventually step(go(k))))",
            3 => $"forall k: 0..1 . ({Condition()}) => ltl(eventually always (f[k] || {Condition()}))",
            4 => $"ltl((forall k: 0..1 . always eventually step(go(k))) => {Ltl(1)})",
            5 => $"{One()} {dice.Pick("&&", "||")} {Formula(1)}",
            _ => dice.Pick("[true*]<true>true", $"<true*>({Condition()})", "[true*.a]false"),
        };
        return prop + Assuming(kinds);
    }

    private string Ltl(int operators)
    {
        string Atom() =>
            dice.Below(8) switch
            {
                < 4 => Condition(),
                < 6 => $"step({Labels()})",
                6 => $"enabled({Labels()})",
                _ => dice.Pick("after(x) = x", "after(f) != f", "after(f[x])", "f[after(x)]", "after(x) >= x"),
            };

        return new RandomLtl(dice, Atom).Formula(operators);
    }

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
                "changing" => "changing",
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
