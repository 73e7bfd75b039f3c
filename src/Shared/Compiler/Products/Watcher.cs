using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Products;

/// <summary>Where a watcher stands: in one of its own states, which are numbered from 0, or at an end.</summary>
internal readonly record struct Place(int Value)
{
    /// <summary>See <see cref="EndingKind"/>, also for the next.</summary>
    public static Place Violated => new(-1);

    public static Place Stopped => new(-2);

    /// <summary>A step has broken the prop. The jump from here makes each way to an end take equally many.</summary>
    public static Place Doomed => new(-3);

    public bool IsOwn => Value >= 0;

    /// <summary>Null unless an expression of the watcher has failed. It is then its place among those.</summary>
    public int? FaultyExpression => Value < Doomed.Value ? Doomed.Value - 1 - Value : null;

    public static Place FaultIn(int expression) => new(Doomed.Value - 1 - expression);
}

/// <summary>
/// An automaton that follows a source's runs from their start, and ends those that break a prop. It is plain data,
/// which threads may share.
/// </summary>
internal abstract class Watcher
{
    public abstract int States { get; }

    /// <summary>Those that it evaluates in the states.</summary>
    public abstract Expr[] Expressions { get; }

    /// <summary>How many marks a loop must have to break the prop. Null if none can.</summary>
    public virtual int? Marks => null;

    /// <summary>The lowest of its places.</summary>
    public Place FirstPlace => Place.FaultIn(Expressions.Length - 1);

    /// <summary>Whether one of its own states may lie on such a loop.</summary>
    public virtual bool IsRecurrent(int state) => false;

    public abstract WatcherRun NewRun(ProductLabels labels, ProductEdges edges);
}

/// <summary>A watcher at work. For one thread at a time.</summary>
internal abstract unsafe class WatcherRun
{
    /// <summary>Where it stands in an initial state.</summary>
    public abstract Place Enter(ulong* state);

    /// <summary>Adds the edges of the product, its steps first, and each once.</summary>
    /// <param name="own">Its state.</param>
    /// <param name="steps">All that the source's state has.</param>
    public abstract void Follow(int own, Row state, SuccessorCursor steps);
}
