using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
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
            if (rules.Exists(rule => rule.Step.HasPicks))
                return true;

            // Of the rules that one component takes alone and that move it, only those from one local state can meet.
            var allMove = rules.TrueForAll(rule => rule.Partner is null && !rule.Move.Targets.Contains(rule.Move.From));
            foreach (
                var rivals in rules
                    .GroupBy(rule => allMove ? (rule.Move.Component, rule.Move.From) : default)
                    .Select(group => group.ToList())
            )
            {
                pairs += (long)rivals.Count * (rivals.Count - 1) / 2;
                if (pairs > MostPairs || HasPairThatMayMeet(rivals, program.Model))
                    return true;
            }
        }

        return false;
    }

    private static bool HasPairThatMayMeet(List<Rule> rules, Model model) =>
        rules
            .Index()
            .Any(a => rules.Take(a.Index).Any(b => !AreApart(a.Item, b, model) && !AreApart(b, a.Item, model)));

    private static IEnumerable<List<Rule>> GroupsThatMayShareLabels(Rule[] rules)
    {
        static (TermKind Kind, int Symbol) Shown(Step step) =>
            step.Visibility == Visibility.Hidden ? (TermKind.Tau, 0) : (step.Kind, step.Symbol);

        foreach (var group in rules.Where(r => r.Step.Visibility != Visibility.Blocked).GroupBy(r => Shown(r.Step)))
        {
            // Visible labels differ if they differ in a place that is constant in all of them.
            var places = group.Key.Kind == TermKind.Tau ? 0 : group.First().Step.Data.Length;
            int[] constantPlaces =
            [
                .. Enumerable.Range(0, places).Where(i => group.All(r => r.Step.Data[i].IsConstant)),
            ];
            foreach (
                var alike in group.GroupBy(r =>
                    Datum.Sequence(Array.ConvertAll(constantPlaces, i => r.Step.Data[i].Datum))
                )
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
            var standingStill = new Move(move.Component, move.From, move.From);
            var other = b.Moves.FirstOrDefault(m => m.Component == move.Component, standingStill);
            var endApart = (move.Destination ?? other.Destination) is null
                ? move.To != other.To
                : !move.Targets.Intersect(other.Targets).Any();
            if (other.From != move.From || endApart)
                return true;
        }

        return false;
    }

    private static bool ExcludeEachOther(Step a, Step b) =>
        Tests(a).Any(x => Tests(b).Any(y => x.Cell == y.Cell && x.Value != y.Value))
        || a.Guard.Conjuncts.Any(x =>
            x.Op == Op.Not && !x.HasUnknowns && x.Operands[0].Conjuncts.All(b.Guard.Conjuncts.Contains)
        );

    private static bool DifferInWrites(Step a, Step b, Model model)
    {
        if (ConstantWrite(a, model) is not { } ours || b.Block is not null)
            return false;

        var theirs = ConstantWrite(b, model);
        if (theirs?.Cell == ours.Cell)
            return theirs.Value.Value != ours.Value;

        var leavesItAlone = theirs is not null || b.WrittenVariable(model) != a.WrittenVariable(model);
        var changesIt = Tests(a).Any(test => test.Cell == ours.Cell && test.Value != ours.Value);
        return leavesItAlone && changesIt;
    }

    // The conjuncts of the guard that have the form 'cell = constant'.
    private static IEnumerable<CellUpdate> Tests(Step step) =>
        from conjunct in step.Guard.Conjuncts
        where conjunct is { Op: Op.Equal, Operands: [{ Op: Op.Cell }, { IsConstant: true }] }
        select new CellUpdate(conjunct.Operands[0].Cell, conjunct.Operands[1].Datum);

    private static CellUpdate? ConstantWrite(Step step, Model model) =>
        step.WrittenCell(model) is { } cell && step.Data[^1].IsConstant
            ? new CellUpdate(cell, step.Data[^1].Datum)
            : null;
}
