using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// The next-state function on the representatives of classes. A label is that of the representative's own step.
/// </summary>
internal sealed unsafe class QuotientSpace(StateSpace inner, Canonicaliser canonicaliser, StateShape shape) : StateSpace
{
    public override bool Expand(ulong* state, Successors into)
    {
        var start = into.End;
        if (!inner.Expand(state, into))
            return false;

        var source = shape.RowAt(state).Span;
        var end = into.Targets + into.Words;
        for (var target = into.Targets + start.Words; target < end; target += shape.Words)
        {
            if (!shape.RowAt(target).Span.SequenceEqual(source))
                canonicaliser.Canonicalise(target);
        }

        into.RemoveDuplicates(start, shape);
        return true;
    }
}
