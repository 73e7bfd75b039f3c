using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Cases;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.PartialOrder;
using GlobalVars.Compiler.Symmetry;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.Programs;

/// <summary>
/// The programs of earlier versions can hold faults that make their verdicts or their counts wrong.
/// This finds the few that do, whose jobs must start again. All others go on as they were.
/// </summary>
internal static class Mends
{
    /// <summary>Whether it must be compiled again to know if it has a fault.</summary>
    public static bool MayConcern(JobProgram stored) => MayHaveEarlyFault(stored) || HasNarrowNames(stored);

    /// <summary>Why its states cannot be used. Null if they can. It needs a deep stack.</summary>
    /// <param name="fresh">The same job, compiled now.</param>
    public static string? FaultIn(JobProgram stored, JobProgram fresh)
    {
        if (HasNarrowNames(stored) && !HasNarrowNames(fresh))
            return "a bound name could have too narrow a type";
        if (!MayHaveEarlyFault(stored))
            return null;

        var input = stored.Models.First();
        if (stored.Find<SymmetryReduction>() is not null && HasSplitClasses(input))
            return "--symmetry did not give each class one representative";
        if (stored.Find<PartialOrderReduction>() is not null && HasHiddenCells(input, stored.Equations?.Atoms ?? []))
            return "--por overlooked cells that a step or a prop uses";
        if (stored.Equations?.ClaimDetail > Blocking.None && HasDroppedReads(input, fresh.Models.First()))
            return "justness could overlook a read";

        return null;
    }

    private static bool MayHaveEarlyFault(JobProgram stored) =>
        stored.Version < ProgramVersion.Mended
        && (
            stored.Graph is SymmetryReduction or PartialOrderReduction || stored.Equations?.ClaimDetail > Blocking.None
        );

    // A control location got wider values than those for which the names within its holes had been typed.
    private static bool HasNarrowNames(JobProgram program) =>
        program
            .Models.OfType<PackedModel>()
            .SelectMany(model => model.Components)
            .SelectMany(component => component.States)
            .Where(state => state.HasUnknowns)
            .SelectMany(state => state.Descendants())
            .SelectMany(term => term.Data)
            .Any(Template.HasNarrowName);

    private static bool HasSplitClasses(LoweredModel input)
    {
        var values = new SymmetricValues(input.Model);
        return values.Count > 0 && SymmetricLayout.TryOf((PackedModel)input, values) is not { IsLiteral: true };
    }

    // Of two equal accesses to different cells, only one was counted.
    private static bool HasHiddenCells(LoweredModel input, Expr[] atoms)
    {
        static bool HasAlikeAccesses(IEnumerable<Expr> expressions) =>
            expressions
                .SelectMany(e => e.Reads())
                .GroupBy(e => e, CellBox.Of)
                .Any(boxes => boxes.Distinct().Count() > 1);

        static IEnumerable<Expr> AllOf(Step step) =>
            step.Expressions.Concat(step.Block?.Descendants().SelectMany(statement => statement.Data) ?? []);

        return input is PackedModel packed
            && (HasAlikeAccesses(atoms) || packed.Rules.Any(rule => HasAlikeAccesses(AllOf(rule.Step))));
    }

    // A read that is no longer folded away makes some term larger. The term encoding does not list all its terms.
    private static bool HasDroppedReads(LoweredModel stored, LoweredModel fresh)
    {
        static IEnumerable<long> SizesIn(PackedModel packed) =>
            packed.Components.SelectMany(component => component.States).Select(state => state.Size);

        return stored is not PackedModel before
            || fresh is not PackedModel now
            || !SizesIn(before).SequenceEqual(SizesIn(now))
            || before.Rules.Sum(rule => rule.Step.Size) != now.Rules.Sum(rule => rule.Step.Size);
    }
}
