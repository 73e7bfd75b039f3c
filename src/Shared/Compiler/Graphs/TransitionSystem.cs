using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Graphs;

/// <summary>
/// The one model interface: all that the engine knows of what it explores. It is either a <see cref="Source"/>, or a
/// <see cref="Wrapper"/> around others. It is immutable, and threads may share it.
/// </summary>
internal abstract class TransitionSystem
{
    public abstract StateShape Shape { get; }

    public abstract LabelTable Labels { get; }

    /// <summary>The one or two inputs at the bottom. A <i>side</i> is a place in this list.</summary>
    public abstract Source[] Sources { get; }

    /// <summary>What stands around the sources, innermost first.</summary>
    public abstract IEnumerable<Wrapper> Wrappers { get; }

    /// <summary>Whether no path of a source is shorter than the shortest here that shows the same.</summary>
    public abstract bool KeepsShortestPaths { get; }

    /// <summary>
    /// Unless it is zero, only these bits of a state's first word may decide its owner. Those are the number under
    /// which its edges are listed.
    /// </summary>
    public virtual ulong OwnerBits => 0;

    /// <summary>The states of level 0, which must not be changed. It needs a deep stack.</summary>
    public abstract ulong[][] Seeds();

    /// <summary>Whether it is no state of a source, but stands in front of the initial ones.</summary>
    public virtual bool IsRoot(ulong[] state) => false;

    public abstract StateSpace NewSpace(SpaceRequest request);

    /// <param name="atom">A condition on the variables of the first source.</param>
    public abstract StateTest NewTest(Expr atom);

    /// <summary>Only if some wrapper is a product.</summary>
    public abstract StateTest NewTest(TagTest tag);

    /// <summary>The state of a source that one of its own stands for, or one of those that it stands for.</summary>
    public abstract (int Side, ulong[] State) Unwrap(ulong[] state);

    /// <summary>
    /// The path of a source that a path from a seed stands for. Its labels are still numbered as here.
    /// </summary>
    public abstract Walk Unwrap(Walk walk);

    /// <summary>The state here for one of a source with <see cref="Source.ListedEdges"/>.</summary>
    /// <param name="buffer">The result may lie in it.</param>
    public abstract Row Wrap(int side, Row state, Successors buffer);
}

/// <summary>What a next-state function is to be made of.</summary>
/// <param name="OfSource">Gives the one at the bottom.</param>
/// <param name="Canonicaliser">
/// Unless it is null, a wrapper further out replaces each target by a representative.
/// </param>
internal sealed record SpaceRequest(Func<Source, StateSpace> OfSource, ICanonicaliser? Canonicaliser = null)
{
    /// <summary>
    /// The one at the bottom, if it makes claims. A wrapper that adds or drops steps must keep those in step.
    /// </summary>
    public ClaimSpace? Claims { get; init; }

    /// <summary>
    /// The one at the bottom tells it of its transitions. A wrapper that drops or repeats steps must keep it right.
    /// </summary>
    public StepCounter? Counter { get; init; }
}

internal unsafe interface ICanonicaliser
{
    /// <summary>Replaces a state by the representative of its class.</summary>
    void Canonicalise(ulong* state);
}
