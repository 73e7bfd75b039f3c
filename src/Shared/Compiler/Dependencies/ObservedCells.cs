using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Dependencies;

/// <summary>
/// The cells on which it depends what a model can do, seen from outside: those that are read, and those that are
/// written by a block or under <c>hide</c>. Such a step does not show its value, and changes the valuation or not as
/// its cell has that value already.
/// </summary>
internal static class ObservedCells
{
    public static HashSet<int> Of(LoweredModel program)
    {
        var cells = new CellSet();
        if (program is not PackedModel packed)
        {
            AddFromText(program, cells);
            return cells.Cells;
        }

        foreach (var rule in packed.Rules)
        {
            var footprint = rule.Footprint(program.Model);
            cells.UnionWith(footprint.Reads);
            if (rule.Step.Visibility == Visibility.Hidden || rule.Step.Block is not null)
                cells.UnionWith(footprint.Writes);
        }

        return cells.Cells;
    }

    // Without a list of rules, the equations that the term can call have to do. A target in a block counts as a read.
    private static void AddFromText(LoweredModel program, CellSet cells)
    {
        var model = program.Model;
        foreach (var term in model.TermsCalledFrom(program.Start))
        {
            Array.ForEach(term.Data, cells.AddReadsOf);
            if (term.Kind == TermKind.Hide)
                Array.ForEach(model.NameSets[term.Symbol].Variables, variable => cells.Add(model.Variables[variable]));
        }
    }
}
