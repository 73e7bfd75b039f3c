using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Dependencies;

/// <summary>Proves, where it cheaply can, that no state has two rules that give the same label and target.</summary>
internal static class DuplicateAnalysis
{
    private const long MostPairs = 50_000;

    public static bool MayRepeat(PackedModel program)
    {
        var pairs = 0L;
        foreach (var rules in GroupsThatMayShareLabels(program.Rules))
        {
            pairs += (long)rules.Count * (rules.Count - 1) / 2;
            if (pairs > MostPairs)
                return true;

            foreach (var (i, a) in rules.Index())
            {
                if (rules.Take(i).Any(b => !AreApart(a, b, program.Model) && !AreApart(b, a, program.Model)))
                    return true;
            }
        }
        return false;
    }

    private static IEnumerable<List<Rule>> GroupsThatMayShareLabels(Rule[] rules)
    {
        static (TermKind Kind, int Symbol) Shown(Step step) =>
            step.Visibility == Visibility.Hidden ? (TermKind.Tau, 0) : (step.Kind, step.Symbol);

        foreach (var group in rules.Where(r => r.Step.Visibility != Visibility.Blocked).GroupBy(r => Shown(r.Step)))
        {
            // Visible labels differ if they differ in a place that is constant in all of them.
            var places = group.Key.Kind == TermKind.Tau ? 0 : group.First().Step.Data.Length;
            var constantPlaces = Enumerable
                .Range(0, places)
                .Where(i => group.All(r => r.Step.Data[i].IsConstant))
                .ToList();
            foreach (
                var alike in group.GroupBy(r => string.Join(',', constantPlaces.Select(i => r.Step.Data[i].Value)))
            )
                yield return [.. alike];
        }
    }

    // The two are never enabled together, or they leave some component or cell with different values.
    private static bool AreApart(Rule a, Rule b, Model model) =>
        DifferInMoves(a, b) || ExcludeEachOther(a.Step, b.Step) || DifferInWrites(a.Step, b.Step, model);

    private static bool DifferInMoves(Rule a, Rule b)
    {
        foreach (var move in a.Moves)
        {
            var standingStill = move with { To = move.From };
            var other = b.Moves.FirstOrDefault(m => m.Component == move.Component, standingStill);
            if (other != move)
                return true;
        }
        return false;
    }

    private static bool ExcludeEachOther(Step a, Step b) =>
        Tests(a).Any(x => Tests(b).Any(y => x.Cell == y.Cell && x.Value != y.Value));

    private static bool DifferInWrites(Step a, Step b, Model model)
    {
        if (ConstantWrite(a, model) is not { } ours)
            return false;

        var theirs = ConstantWrite(b, model);
        if (theirs?.Cell == ours.Cell)
            return theirs.Value.Value != ours.Value;

        var leavesItAlone = theirs is not null || b.WrittenVariable(model) != a.WrittenVariable(model);
        var changesIt = Tests(a).Any(test => test.Cell == ours.Cell && test.Value != ours.Value);
        return leavesItAlone && changesIt;
    }

    // The conjuncts of the guard that have the form 'cell = constant'.
    private static IEnumerable<(int Cell, long Value)> Tests(Step step) =>
        from conjunct in step.Guard.Conjuncts
        where conjunct is { Op: Op.Equal, Operands: [{ Op: Op.Cell }, { IsConstant: true }] }
        select (conjunct.Operands[0].Cell, conjunct.Operands[1].Value);

    private static (int Cell, long Value)? ConstantWrite(Step step, Model model) =>
        step.WrittenCell(model) is { } cell && step.Data[^1].IsConstant ? (cell, step.Data[^1].Value) : null;
}
