namespace GlobalVars.Compiler.Graphs;

/// <summary>The next-state function of a <see cref="TransitionSystem"/>. For one thread at a time.</summary>
internal abstract unsafe class StateSpace
{
    /// <summary>
    /// Appends the distinct transitions of a state. Their order is the same at every call, because refinement names an
    /// edge by its place. If the state evaluates a run-time error, it appends nothing and returns false; the literal
    /// SOS can then say what the error is.
    /// </summary>
    public abstract bool Expand(ulong* state, Successors into);
}

/// <summary>A condition on encoded states. For one thread at a time.</summary>
internal abstract unsafe class StateTest
{
    public const int False = 0;
    public const int True = 1;
    public const int Fault = -1;

    /// <summary><see cref="True"/>, <see cref="False"/>, or <see cref="Fault"/> for a run-time error.</summary>
    public abstract int Evaluate(ulong* state);
}
