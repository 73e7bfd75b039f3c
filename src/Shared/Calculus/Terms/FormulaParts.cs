namespace GlobalVars.Calculus.Terms;

/// <summary>Takes formulas apart.</summary>
internal static class FormulaParts
{
    public static Formula[] Operands(this Formula f) =>
        f switch
        {
            Formula.Not not => [not.Operand],
            Formula.Junction junction => junction.Operands,
            Formula.Quantified quantified => [quantified.Body],
            Formula.Modal modal => [modal.Body],
            Formula.Set set => [set.Body],
            Formula.Fixpoint fixpoint => [fixpoint.Body],
            Formula.Inevitably inevitably => [inevitably.Goal],
            Formula.Ltl ltl => [ltl.Body],
            Formula.Temporal temporal => temporal.Operands,
            Formula.Assuming assuming => [assuming.Body],
            _ => [],
        };

    /// <summary>The formula and all its parts, in the order of the text.</summary>
    public static IEnumerable<Formula> Descendants(this Formula f)
    {
        var pending = new Stack<Formula>([f]);
        while (pending.TryPop(out var next))
        {
            yield return next;
            foreach (var operand in Enumerable.Reverse(next.Operands()))
                pending.Push(operand);
        }
    }

    /// <summary>The label sets without operands that its outermost operator has.</summary>
    public static IEnumerable<LabelSet> Leaves(this Formula f) =>
        f switch
        {
            Formula.Modal modal => LeavesOf(modal.Path),
            Formula.Happens happens => LeavesOf(happens.Labels),
            Formula.Step step => LeavesOf(step.Labels),
            Formula.Enabled enabled => LeavesOf(enabled.Labels),
            Formula.Assuming whole => whole
                .Assumptions.Select(each => each.Labels)
                .OfType<LabelSet>()
                .SelectMany(LeavesOf),
            _ => [],
        };

    /// <summary>Those of its outermost operator: a condition, bounds, observed values, or the data in labels.</summary>
    public static IEnumerable<Expr> Expressions(this Formula f) =>
        f switch
        {
            Formula.Check check => [check.Condition],
            Formula.Quantified quantified => [quantified.Extent.Low, quantified.Extent.High],
            Formula.Refines refines => refines.Observed.Select(each => each.Value),
            _ => f.Leaves().SelectMany(DataOf).OfType<Expr>(),
        };

    private static IEnumerable<LabelSet> LeavesOf(RegularPath path) =>
        path switch
        {
            RegularPath.Step step => LeavesOf(step.Labels),
            RegularPath.Sequence sequence => sequence.Parts.SelectMany(LeavesOf),
            RegularPath.Either either => either.Options.SelectMany(LeavesOf),
            _ => LeavesOf(((RegularPath.Repeat)path).Body),
        };

    private static IEnumerable<LabelSet> LeavesOf(LabelSet labels) =>
        labels switch
        {
            LabelSet.Junction junction => junction.Operands.SelectMany(LeavesOf),
            LabelSet.Not not => LeavesOf(not.Operand),
            _ => [labels],
        };

    private static Expr?[] DataOf(LabelSet leaf) =>
        leaf switch
        {
            LabelSet.Action action => action.Arguments ?? [],
            LabelSet.Assign assign => [.. assign.Indices ?? [], assign.Value],
            _ => [],
        };
}
