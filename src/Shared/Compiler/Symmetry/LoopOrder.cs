using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// The type checker lets a loop over a symmetric type accumulate with <c>ok := e &amp;&amp; ok</c>, which gives one
/// value in any order. But if <c>ok</c> may be <c>nil</c>, it is a run-time error only in an order that reads it before
/// some turn has overwritten it. So a state might have that error while a permutation of it has not.
/// </summary>
internal static class LoopOrder
{
    /// <summary>Null if no loop is like that.</summary>
    public static Asymmetry? InBehaviour(Model model, Term start) =>
        model
            .TermsCalledFrom(start)
            .Where(term => term.Kind == TermKind.For && term.Extent.HasSymmetricOrder)
            .SelectMany(loop => OrderIndependence.SharedStoresIn(loop).Select(store => In(store, loop)))
            .FirstOrDefault(risk => risk is not null);

    private static Asymmetry? In(Term store, Term loop)
    {
        var (target, value) = (store.Data[0], store.Data[1]);
        return
            value.Unwidened is { Op: Op.And or Op.Or, Operands: [_, { Op: Op.Convert } last] }
            && last.Operands[0].Equals(target)
            ? new Asymmetry(
                last.At,
                $"if this is nil, it is a run-time error in some orders of the loop over {loop.Extent.Sort} only; "
                    + "make it the left operand, or give it a type without nil"
            )
            : null;
    }
}
