using System.Diagnostics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Graphs;

/// <summary>An input of a job, as a transition system.</summary>
internal abstract class Source : TransitionSystem
{
    public sealed override Source[] Sources => [this];

    public sealed override IEnumerable<Wrapper> Wrappers => [];

    public sealed override bool KeepsShortestPaths => true;

    /// <summary>
    /// Null if it works out its steps. Otherwise so many edges are sent to the owners of the states that they leave.
    /// </summary>
    public abstract long? ListedEdges { get; }

    /// <summary>It needs a deep stack.</summary>
    public bool HasSeveralSeeds => Seeds().Length > 1;

    /// <summary>Whether a formula can name the label without quotes.</summary>
    public abstract bool Declares(string label);

    /// <summary>Only for one without <see cref="ListedEdges"/>, as is the next.</summary>
    /// <param name="counter">The same marks come with each.</param>
    public abstract StateSpace NewOwnSpace(StepCounter? counter = null);

    /// <param name="detail">
    /// The claims are as they count under this kind of justness. It is the same at every call.
    /// </param>
    public abstract ClaimSpace NewClaimSpace(Blocking detail);

    public sealed override StateSpace NewSpace(SpaceRequest request) => request.OfSource(this);

    public sealed override StateTest NewTest(TagTest tag) => throw new UnreachableException("It has no watcher.");

    public sealed override (int Side, ulong[] State) Unwrap(ulong[] state) => (0, state);

    public sealed override Walk Unwrap(Walk walk) => walk;

    public sealed override Row Wrap(int side, Row state, Successors buffer) => state;
}
