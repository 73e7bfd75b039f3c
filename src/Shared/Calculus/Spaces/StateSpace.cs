namespace GlobalVars.Calculus.Spaces;

/// <summary>A labelled transition system with encoded states. It is immutable, and threads may share it.</summary>
internal abstract class TransitionSystem
{
    public abstract StateShape Shape { get; }

    public abstract LabelTable Labels { get; }

    public abstract ulong[] Initial();
}

/// <summary>The next-state function: all that the engine knows of a language.</summary>
internal abstract unsafe class StateSpace
{
    /// <summary>
    /// Appends the distinct transitions of a state, in the same order at every call: refinement names an edge by its place.
    /// If the state evaluates a run-time error, it appends nothing and
    /// returns false; the literal SOS can then say what the error is.
    /// </summary>
    public abstract bool Expand(ulong* state, Successors into);
}

/// <summary>Labels are numbers below <see cref="Count"/>. Different numbers are spelled differently.</summary>
internal abstract class LabelTable
{
    public const ulong Tau = 0;

    public abstract ulong Count { get; }

    /// <summary>The numbers from this one on stand for the edges of <c>set</c>, which are no transitions.</summary>
    public virtual ulong FirstSetEdge => Count;

    public abstract string Spell(ulong label);

    public abstract ulong? Find(string spelling);
}
