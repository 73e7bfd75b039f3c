using GlobalVars.Calculus;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>
/// Refuses a job whose code would need a value that is too wide, before a worker comes to write that code.
/// </summary>
internal static class WideValues
{
    // Below this, even many values at once fit in a routine's scratch memory.
    private const long SurelyFine = 1 << 12;

    /// <exception cref="ModelException">Some value is.</exception>
    public static void Check(LoweredModel program, IEnumerable<Expr> atoms)
    {
        foreach (var atom in atoms.Where(IsWide))
            Routine.Of(atom, atom.ReadsNextState ? program.WithNextState : program);

        if (program is not PackedModel packed)
            return;

        foreach (var rule in packed.Rules.Where(rule => !rule.IsPlain && ExpressionsOf(rule).Any(IsWide)))
            _ = RuleCode.For(packed, [rule]).Single();
    }

    private static bool IsWide(Expr e) =>
        !e.IsPlain && e.Descendants().Any(part => !part.Sort.IsScalar && part.Domain.Bits > SurelyFine);

    private static IEnumerable<Expr> ExpressionsOf(Rule rule) =>
        [
            .. rule.Step.Expressions,
            .. rule.Step.Block?.Descendants().SelectMany(statement => statement.Data) ?? [],
            .. rule
                .Moves.SelectMany(move => move.Destination?.Cases() ?? [])
                .SelectMany(each => each.Conditions.Concat(each.Result.Values)),
        ];
}
