using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Lowering;

/// <summary>Proves, where it cheaply can, that no state has two rules that give the same label and target.</summary>
internal static class DuplicateAnalysis
{
    private const long MostPairs = 50_000;

    public static bool MayRepeat(PackedModel program)
    {
        var pairs = 0L;
        var live = program.Rules.Where(r => r.Step.Visibility != Visibility.Blocked);
        foreach (
            var symbol in live.GroupBy(r =>
                r.Step.Visibility == Visibility.Hidden ? (TermKind.Tau, 0) : (r.Step.Kind, r.Step.Symbol)
            )
        )
        {
            // Visible labels differ if they differ in a place that is constant in all of them.
            var places = symbol.Key.Item1 == TermKind.Tau ? 0 : symbol.First().Step.Data.Length;
            var constant = Enumerable.Range(0, places).Where(i => symbol.All(r => r.Step.Data[i].IsConstant)).ToList();
            foreach (var alike in symbol.GroupBy(r => string.Join(',', constant.Select(i => r.Step.Data[i].Value))))
            {
                var rules = alike.ToList();
                pairs += (long)rules.Count * (rules.Count - 1) / 2;
                if (
                    pairs > MostPairs
                    || rules.Where((a, i) => rules.Take(i).Any(b => !Apart(a, b) && !Apart(b, a))).Any()
                )
                    return true;
            }
        }
        return false;
    }

    // The two are never enabled together, or they leave some component or cell with different values.
    private static bool Apart(Rule a, Rule b)
    {
        foreach (var move in Moves(a))
        {
            var other = Moves(b).Where(m => m.Component == move.Component).ToList();
            if (other is [var same] ? same != move : move.From != move.To)
                return true;
        }
        if (Tests(a).Any(x => Tests(b).Any(y => x.Cell.Equals(y.Cell) && x.Value != y.Value)))
            return true;
        if (Write(a) is not var (cell, value))
            return false;
        if (Write(b) is var (otherCell, otherValue) && otherCell.Equals(cell))
            return value != otherValue;
        var untouched = b.Step.Kind != TermKind.Assign || b.Step.Symbol != a.Step.Symbol || Write(b) is not null;
        return untouched
            && Tests(a)
                .Any(t =>
                    t.Cell.Variable!.Index == a.Step.Symbol && Indices(t.Cell) == cell.Indices && t.Value != value
                );
    }

    private static Move[] Moves(Rule rule) => rule.Partner is { } partner ? [rule.Move, partner] : [rule.Move];

    private static string Indices(Expr cell) => string.Join(',', cell.Variable!.IndicesOf((int)cell.Value));

    private static IEnumerable<(Expr Cell, long Value)> Tests(Rule rule) =>
        rule
            .Step.Guard.Conjuncts.Where(c => c is { Op: Op.Equal, Operands: [{ Op: Op.Cell }, { IsConstant: true }] })
            .Select(c => (c.Operands[0], c.Operands[1].Value));

    private static ((int Variable, string Indices) Cell, long Value)? Write(Rule rule) =>
        rule.Step.Kind == TermKind.Assign && rule.Step.Data.All(e => e.IsConstant)
            ? (
                (rule.Step.Symbol, string.Join(',', rule.Step.Data[..^1].Select(e => e.Value))),
                rule.Step.Data[^1].Value
            )
            : null;
}
