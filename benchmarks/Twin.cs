using System.Text;
using System.Text.RegularExpressions;

namespace GlobalVars.Benchmarks;

/// <summary>An array whose cells run from 0 to <paramref name="Largest"/>, and start at 0.</summary>
internal sealed record TwinArray(string Name, int Length, int Largest);

/// <summary>A guarded command, in C syntax.</summary>
internal sealed record TwinRule(string Guard, params string[] Writes);

/// <summary>
/// A benchmark model as guarded commands on arrays: the same state graph, written for the peers' best speed.
/// </summary>
internal sealed partial record Twin(TwinArray[] Arrays, List<TwinRule> Rules)
{
    public static Twin Of(string model, int n)
    {
        List<TwinRule> ForEach(Func<int, int, IEnumerable<TwinRule>> rulesOf) =>
            [.. Enumerable.Range(0, n).SelectMany(i => rulesOf(i, n))];

        var lastPlaceInLock = ((n - 1) * (n + 1)) + 2;
        return model switch
        {
            "philosophers" => new([new("h", n, 3)], ForEach(Philosopher)),
            "hanoi" => new([new("o", n, 2)], ForEach((disk, _) => Moves(disk))),
            "scheduler" => new([new("c", n, 4)], ForEach(Cycler)),
            "filter-lock" => new(
                [new("c", n, lastPlaceInLock), new("l", n, n - 1), new("v", n - 1, n - 1)],
                ForEach(Contender)
            ),
            _ => throw new ArgumentException($"There is no twin of {model}.", nameof(model)),
        };
    }

    public string Promela()
    {
        var variables = Arrays.Select(array => $"byte {array.Name}[{array.Length}];");
        var options = Rules.Select(rule => $"  :: d_step {{ {rule.Guard} -> {string.Join("; ", rule.Writes)} }}");
        return string.Join('\n', [.. variables, "active proctype all() {", "end: do", .. options, "  od", "}"]);
    }

    public string Murphi()
    {
        var variables = Arrays.Select(array =>
            $"var {array.Name}: array[0..{array.Length - 1}] of 0..{array.Largest};"
        );
        var zeroing = Arrays.Select(array => $"for i: 0..{array.Length - 1} do {array.Name}[i] := 0; end;");
        return string.Join(
            '\n',
            [.. variables, $"startstate begin {string.Join(' ', zeroing)} end;", .. Rules.Select(InMurphi)]
        );
    }

    /// <summary>A plug-in in C for LTSmin, with a transition group for each rule.</summary>
    public string Pins()
    {
        var cells = Arrays
            .SelectMany(array => Enumerable.Range(0, array.Length).Select(i => $"{array.Name}[{i}]"))
            .ToList();
        string In(string vector, string code) => Cell().Replace(code, cell => $"{vector}[{cells.IndexOf(cell.Value)}]");
        string Step(TwinRule rule, int group) =>
            $"RULE({group}, {In("from", rule.Guard)}, {In("to", string.Join("; ", rule.Writes))})";
        IEnumerable<string> Uses(TwinRule rule, int group) =>
            Cell()
                .Matches($"{rule.Guard} {string.Join(' ', rule.Writes)}")
                .Select(cell => $"USES({group}, {cells.IndexOf(cell.Value)})")
                .Distinct();

        return $"#define CELLS {cells.Count}\n#define GROUPS {Rules.Count}\n"
            + $"#define ALL_RULES {string.Join(' ', Rules.Select(Step))}\n"
            + $"#define ALL_USES {string.Join(' ', Rules.SelectMany(Uses))}\n"
            + Peers.TwinText("Pins", "plug-in.c");
    }

    [GeneratedRegex(@"\w+\[\d+\]")]
    private static partial Regex Cell();

    private static string InMurphi(TwinRule rule)
    {
        var guard = new StringBuilder(rule.Guard).Replace("==", "=").Replace("&&", "&").Replace("||", "|");
        var writes = string.Join("; ", rule.Writes).Replace("=", ":=", StringComparison.Ordinal);
        return $"rule {guard} ==> begin {writes}; end;";
    }

    // h is what a philosopher holds: nothing, the left fork, the right one, or both.
    private static TwinRule[] Philosopher(int i, int n)
    {
        var before = $"h[{(i + n - 1) % n}]";
        var after = $"h[{(i + 1) % n}]";
        var leftIsFree = $" && {before} < 2";
        var rightIsFree = $" && ({after} == 0 || {after} == 2)";
        TwinRule Step(int from, int to, string condition = "") => new($"h[{i}] == {from}{condition}", $"h[{i}] = {to}");

        return
        [
            Step(0, 1, leftIsFree),
            Step(2, 3, leftIsFree),
            Step(0, 2, rightIsFree),
            Step(1, 3, rightIsFree),
            Step(3, 0),
        ];
    }

    // o is the peg that a disk is on.
    private static IEnumerable<TwinRule> Moves(int disk)
    {
        foreach (var peg in Enumerable.Range(0, 3))
        {
            var smallerAreAway = Enumerable
                .Range(0, disk)
                .Select(smaller => $" && o[{smaller}] != o[{disk}] && o[{smaller}] != {peg}");
            yield return new TwinRule($"o[{disk}] != {peg}{string.Concat(smallerAreAway)}", $"o[{disk}] = {peg}");
        }
    }

    private static TwinRule[] Cycler(int i, int n)
    {
        const int Idle = 0,
            Ready = 1,
            BothDue = 2,
            FinishDue = 3,
            GiveDue = 4;

        // Cycler 0 starts ready, so its first two places are swapped.
        static int Code(int cycler, int place) => cycler == 0 && place <= Ready ? Ready - place : place;
        static string IsAt(int cycler, int place) => $"c[{cycler}] == {Code(cycler, place)}";
        static string GoTo(int cycler, int place) => $"c[{cycler}] = {Code(cycler, place)}";

        var next = (i + 1) % n;
        TwinRule Alone(int from, int to) => new(IsAt(i, from), GoTo(i, to));
        TwinRule Give(int from, int to) =>
            new($"{IsAt(i, from)} && {IsAt(next, Idle)}", GoTo(i, to), GoTo(next, Ready));

        return
        [
            Alone(Ready, BothDue),
            Alone(BothDue, GiveDue),
            Alone(FinishDue, Idle),
            Give(BothDue, FinishDue),
            Give(GiveDue, Idle),
        ];
    }

    // c is a contender's place in its loop, l its level, and v the victim of a level.
    private static IEnumerable<TwinRule> Contender(int i, int n)
    {
        // Their guards are still without the place.
        var steps = new List<TwinRule>();
        for (var level = 1; level < n; level++)
        {
            steps.Add(new TwinRule("", $"l[{i}] = {level}"));
            steps.Add(new TwinRule("", $"v[{level - 1}] = {i}"));
            foreach (var other in Enumerable.Range(0, n).Where(other => other != i))
                steps.Add(new TwinRule($" && (l[{other}] < {level} || v[{level - 1}] != {i})"));
        }

        // Enter, leave, and give up the level.
        steps.AddRange([new TwinRule(""), new TwinRule(""), new TwinRule("", $"l[{i}] = 0")]);
        return steps.Select(
            (step, place) =>
                new TwinRule(
                    $"c[{i}] == {place}{step.Guard}",
                    [$"c[{i}] = {(place + 1) % steps.Count}", .. step.Writes]
                )
        );
    }
}
