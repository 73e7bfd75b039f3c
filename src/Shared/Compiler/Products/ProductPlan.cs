using GlobalVars.Calculus.Logic;

namespace GlobalVars.Compiler.Products;

/// <summary>Whether a product has the source's own graph in it, for props without a watcher.</summary>
internal enum OwnGraph
{
    LeftOut,
    Included,
}

/// <summary>Whether that graph tells the steps that lead back to their own state by their labels.</summary>
internal enum IdleSteps
{
    Plain,
    Flavoured,
}

/// <summary>
/// What a <see cref="Product"/> is made of. The numbers of its enumerations are part of the stored format.
/// </summary>
internal sealed record ProductPlan(Watcher[] Watchers, OwnGraph Own, IdleSteps Idle)
{
    /// <summary>Null if no prop needs a product.</summary>
    public static ProductPlan? For(EquationSystem system, Watcher[] watchers)
    {
        var seesIdle = system.LabelSets.SelectMany(set => set.Leaves).Any(leaf => leaf.Kind == PatternKind.Idle);
        if (watchers.Length == 0 && !seesIdle)
            return null;

        bool TakesOwnSteps(Equation each) => each.Moves && system.LabelSets[each.LabelSet].Kind != PatternKind.Watched;
        return new ProductPlan(
            watchers,
            system.Equations.Any(TakesOwnSteps) ? OwnGraph.Included : OwnGraph.LeftOut,
            seesIdle ? IdleSteps.Flavoured : IdleSteps.Plain
        );
    }
}
