namespace GlobalVars.Benchmarks;

/// <summary>A benchmark model as guarded commands on arrays: the same state graph, written for SPIN's and Rumur's best speed.</summary>
/// <param name="Arrays">Every cell starts at 0.</param>
/// <param name="Rules">In C syntax.</param>
internal sealed record Twin(
    (string Name, int Length, int Largest)[] Arrays,
    List<(string Guard, string[] Writes)> Rules
)
{
    public static Twin Of(string model, int n) =>
        model switch
        {
            "philosophers" => new(
                [("h", n, 3)],
                [
                    .. Enumerable
                        .Range(0, n)
                        .SelectMany(i => Philosopher($"h[{i}]", $"h[{(i + n - 1) % n}]", $"h[{(i + 1) % n}]")),
                ]
            ),
            "hanoi" => new(
                [("o", n, 2)],
                [.. Enumerable.Range(0, n).SelectMany(disk => Enumerable.Range(0, 3).Select(peg => Move(disk, peg)))]
            ),
            "scheduler" => new([("c", n, 4)], [.. Enumerable.Range(0, n).SelectMany(i => Cycler(i, (i + 1) % n))]),
            _ => new(
                [("c", n, ((n - 1) * (n + 1)) + 2), ("l", n, n - 1), ("v", n - 1, n - 1)],
                [.. Enumerable.Range(0, n).SelectMany(i => Contender(i, n))]
            ),
        };

    public string Promela() =>
        string.Join(
            '\n',
            [
                .. Arrays.Select(a => $"byte {a.Name}[{a.Length}];"),
                "active proctype all() {",
                "end: do",
                .. Rules.Select(r => $"  :: d_step {{ {r.Guard} -> {string.Join("; ", r.Writes)} }}"),
                "  od",
                "}",
            ]
        );

    public string Murphi() =>
        string.Join(
            '\n',
            [
                .. Arrays.Select(a => $"var {a.Name}: array[0..{a.Length - 1}] of 0..{a.Largest};"),
                $"startstate begin {string.Join(' ', Arrays.Select(a => $"for i: 0..{a.Length - 1} do {a.Name}[i] := 0; end;"))} end;",
                .. Rules.Select(r =>
                    $"rule {Single(r.Guard)} ==> begin {string.Join("; ", r.Writes).Replace("=", ":=", StringComparison.Ordinal)}; end;"
                ),
            ]
        );

    private static string Single(string guard) =>
        "=&|".Aggregate(guard, (text, c) => text.Replace($"{c}{c}", $"{c}", StringComparison.Ordinal));

    private static IEnumerable<(string, string[])> Philosopher(string me, string before, string after)
    {
        var (left, right) = ($" && {before} < 2", $" && ({after} == 0 || {after} == 2)");
        return new[] { (left, 0, 1), (left, 2, 3), (right, 0, 2), (right, 1, 3), ("", 3, 0) }.Select(r =>
            ($"{me} == {r.Item2}{r.Item1}", new[] { $"{me} = {r.Item3}" })
        );
    }

    private static (string, string[]) Move(int disk, int peg) =>
        (
            $"o[{disk}] != {peg}"
                + string.Concat(Enumerable.Range(0, disk).Select(e => $" && o[{e}] != o[{disk}] && o[{e}] != {peg}")),
            [$"o[{disk}] = {peg}"]
        );

    // The places are idle, ready, both due, finish due and give due. Cycler 0 starts ready, so its first two are swapped.
    private static IEnumerable<(string, string[])> Cycler(int i, int next)
    {
        static string At(int k, string op, int place) => $"c[{k}] {op} {(k == 0 && place < 2 ? 1 - place : place)}";
        return
        [
            .. new[] { (1, 2), (2, 4), (3, 0) }.Select(r => (At(i, "==", r.Item1), new[] { At(i, "=", r.Item2) })),
            .. new[] { (2, 3), (4, 0) }.Select(r =>
                ($"{At(i, "==", r.Item1)} && {At(next, "==", 0)}", new[] { At(i, "=", r.Item2), At(next, "=", 1) })
            ),
        ];
    }

    private static IEnumerable<(string, string[])> Contender(int i, int n)
    {
        var steps = new List<(string Guard, string[] Writes)>();
        for (var level = 1; level < n; level++)
        {
            steps.AddRange([("", [$"l[{i}] = {level}"]), ("", [$"v[{level - 1}] = {i}"])]);
            steps.AddRange(
                Enumerable
                    .Range(0, n)
                    .Where(k => k != i)
                    .Select(k => ($" && (l[{k}] < {level} || v[{level - 1}] != {i})", Array.Empty<string>()))
            );
        }
        steps.AddRange([("", []), ("", []), ("", [$"l[{i}] = 0"])]);
        return steps.Select(
            (step, place) =>
                ($"c[{i}] == {place}{step.Guard}", (string[])[$"c[{i}] = {(place + 1) % steps.Count}", .. step.Writes])
        );
    }
}
