using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.PartialOrder;
using GlobalVars.Compiler.Products;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Compiler.Symmetry;

namespace GlobalVars.Compiler.Programs;

/// <summary>
/// The wrappers around the one source of an exploration or a check. A watcher must see real steps, so the product
/// stands within symmetry reduction. An ample set must not depend on a watcher, so it stands around the other.
/// </summary>
internal sealed record WrapperPlan(EquationSystem? Equations, ProductPlan? Product)
{
    public ReductionKinds Reductions { get; init; }

    /// <summary>For symmetry reduction, as are the next two.</summary>
    public int[] Pinned { get; init; } = [];

    public Colours Colours { get; init; } = Colours.OfComponents;

    /// <summary>Null has it worked out when it is needed.</summary>
    public SymmetricLayout? Layout { get; init; }

    public TransitionSystem Around(Source source)
    {
        TransitionSystem graph = source;
        if (Reductions.HasFlag(ReductionKinds.PartialOrder))
        {
            Expr[]? watched = Product is null ? null : [.. Product.Watchers.SelectMany(each => each.Expressions)];
            graph = new PartialOrderReduction((ModelSource)source, Equations, watched);
        }

        if (Product is not null)
            graph = new Product(graph, Product);

        return Reductions.HasFlag(ReductionKinds.Symmetry)
            ? new SymmetryReduction(graph, Pinned, Layout) { Colours = Colours }
            : graph;
    }
}
