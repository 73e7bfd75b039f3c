namespace GlobalVars.Compiler.Graphs;

/// <summary>A labelled transition system with encoded states. It is immutable, and threads may share it.</summary>
internal abstract class TransitionSystem
{
    public abstract StateShape Shape { get; }

    public abstract LabelTable Labels { get; }

    public abstract ulong[] Initial();
}

/// <summary>The next-state function: all that the engine knows of a language. For one thread at a time.</summary>
internal abstract unsafe class StateSpace
{
    /// <summary>
    /// Appends the distinct transitions of a state. Their order is the same at every call, because refinement names an
    /// edge by its place. If the state evaluates a run-time error, it appends nothing and returns false; the literal
    /// SOS can then say what the error is.
    /// </summary>
    public abstract bool Expand(ulong* state, Successors into);
}
