using GlobalVars.Calculus;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>Lowers a model to an encoding on which permutations act, or says why there is none.</summary>
internal static class SymmetricLowerer
{
    /// <exception cref="ModelException">The model cannot be reduced by symmetry.</exception>
    public static SymmetricLayout Lower(Model model, Term start, SymmetricValues values)
    {
        if (ObstacleIn(model, start) is { } obstacle)
            throw obstacle;

        // Where values decide which instances of a binder are left, the order of those decides where each is kept.
        var mayKeepIdentities = !OrdersInstancesByIdentity(model, start);
        Predicate<Domain>[] policies = [type => mayKeepIdentities || !type.Sort.HasSymmetry, _ => false];
        string? advice = null;
        foreach (var mayKeep in policies)
        {
            var lowered = Lowerer.Lower(model, start, mayKeep: mayKeep);
            if (lowered is PackedModel packed && SymmetricLayout.TryOf(packed, values) is { } layout)
                return layout;
            advice = EncodingAdvice.Why(lowered);
            if (advice is not null)
                break;
        }

        var why = advice
            ?? "a sum, quantifier or loop over a symmetric type is written out differently for different values; "
                + "keep the values that it compares in variables, and not in parameters";
        throw new ModelException($"--symmetry cannot permute the components of this model, because {why}");
    }

    /// <summary>What rules symmetry reduction out, as far as the text shows. Null if nothing does.</summary>
    public static ModelException? ObstacleIn(Model model, Term start)
    {
        if (Claims.FirstFork(model, new Unfolder(model).Start(start)) is { } fork)
        {
            const string Message =
                "--symmetry needs a fixed set of components, but the model starts new ones here; "
                + "start them all in 'init', and let each wait on a guard or a handshake";
            return new ModelException(fork, Message);
        }

        return QuantifierOrder.InBehaviour(model, start) is { } risk
            ? new ModelException(risk.At, $"--symmetry: {risk.Reason}")
            : null;
    }

    // Whether the text has a binder over a symmetric type, and compares two identities without reading a variable.
    private static bool OrdersInstancesByIdentity(Model model, Term start)
    {
        static bool IsIdentity(Expr e) => e.Sort.HasSymmetry && !e.IsConstant;
        static bool Compares(Expr e) =>
            e.Op is not (Op.Record or Op.List or Op.Concat or Op.If or Op.Call)
            && !e.ReadsGlobals
            && e.Operands.Count(IsIdentity) > 1;

        var terms = model.TermsCalledFrom(start).ToList();
        var written = terms.SelectMany(term => term.Data).Concat(model.Functions.Select(function => function.Body));
        var expressions = written.SelectMany(e => e.Descendants()).ToList();
        var hasBinder =
            terms.Exists(term => term.Kind is TermKind.Sum or TermKind.For && term.Extent.Sort.HasSymmetry)
            || expressions.Exists(e => e.Op is Op.Forall or Op.Exists && e.Extent.Sort.HasSymmetry);
        return hasBinder && expressions.Exists(Compares);
    }
}
