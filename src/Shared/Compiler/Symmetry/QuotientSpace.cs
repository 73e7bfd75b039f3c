using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// The next-state function on the representatives of classes. A label is that of the representative's own step. Every
/// target is canonicalised, even that of a self-loop, so whoever follows a step by itself comes to the same state.
/// </summary>
internal sealed unsafe class QuotientSpace(StateSpace inner, Canonicaliser canonicaliser, StateShape shape) : StateSpace
{
    public override bool Expand(ulong* state, Successors into)
    {
        var start = into.End;
        if (!inner.Expand(state, into))
            return false;

        var end = into.Targets + into.Words;
        for (var target = into.Targets + start.Words; target < end; target += shape.Words)
        {
            WorkBudget.CheckStop();
            canonicaliser.Canonicalise(target);
        }

        into.RemoveDuplicates(start, shape);
        return true;
    }
}
