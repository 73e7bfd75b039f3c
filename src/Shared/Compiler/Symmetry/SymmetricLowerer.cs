using GlobalVars.Calculus;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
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

        var order = new KeptOrder(values);
        var isInDoubt = Origins.MayKeepValues(model, start);
        SymmetricLayout? TryLayOut(LoweredModel lowered) =>
            lowered is PackedModel packed ? SymmetricLayout.TryOf(packed, values) : null;

        // Listing is the safe choice where there is doubt. Should that be too much, only a binder's instances count.
        var lowered = Lowerer.Lower(model, start, mayKeep: locations => !isInDoubt || !order.MayMatter(locations));
        if (lowered is not PackedModel && isInDoubt)
            lowered = Lowerer.Lower(model, start, mayKeep: locations => !order.MattersToInstances(locations));
        if (TryLayOut(lowered) is { } layout)
            return layout;

        // Should the components not be encoded alike, all are listed.
        if (lowered is PackedModel)
            lowered = Lowerer.Lower(model, start, mayKeep: locations => !locations.Any(each => each.HasUnknowns));
        return TryLayOut(lowered) ?? throw CannotPermute(lowered, model, start);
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

        return (QuantifierOrder.InBehaviour(model, start) ?? LoopOrder.InBehaviour(model, start)) is { } risk
            ? new ModelException(risk.At, $"--symmetry: {risk.Reason}")
            : null;
    }

    private static ModelException CannotPermute(LoweredModel lowered, Model model, Term start)
    {
        const string Remedy = "keep the values that it uses in variables, and not in parameters";
        const string Binder = "a sum, quantifier or loop over a symmetric type";

        var why =
            lowered is PackedModel
                ? $"{Binder} is written out to a term that others give in another order; "
                    + $"use 'sum' or the quantifier in all those places, or {Remedy}"
                : EncodingAdvice.Why(Lowerer.Lower(model, start))
                    ?? $"its local states are too many to list, and {Binder} needs that; {Remedy}";
        return new ModelException($"--symmetry cannot permute the components of this model, because {why}");
    }
}
