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

        // Should the components not be encoded alike, all are listed.
        Predicate<Term[]>[] policies =
        [
            KeptOrder.MayKeep(model, start, values),
            locations => !locations.Any(location => location.HasUnknowns),
        ];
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
            ?? "a sum, quantifier or loop over a symmetric type is written out to a term that others give in "
                + "another order; use 'sum' or the quantifier in all those places, "
                + "or keep the values that it uses in variables, and not in parameters";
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

        return (QuantifierOrder.InBehaviour(model, start) ?? LoopOrder.InBehaviour(model, start)) is { } risk
            ? new ModelException(risk.At, $"--symmetry: {risk.Reason}")
            : null;
    }
}
