using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Dependencies;

/// <summary>
/// Gathers the cells that steps may read or write. An element with an open index counts as its whole array.
/// </summary>
internal sealed class Footprint(Model model)
{
    private readonly HashSet<int> _cells = [];
    private readonly HashSet<int> _variables = [];

    public HashSet<int> Cells => [.. _cells, .. _variables.SelectMany(variable => model.Variables[variable].Cells)];

    /// <summary>
    /// The cells on which it depends what a model can do, seen from outside: those that are read, and those assigned
    /// under <c>hide</c>, since such a step changes the valuation or not as its cell has the value already.
    /// </summary>
    public static HashSet<int> CellsThatMatter(LoweredModel program)
    {
        var footprint = new Footprint(program.Model);
        if (program is not PackedModel packed)
        {
            footprint.AddWhatMattersTo(program.Start);
            return footprint.Cells;
        }

        foreach (var step in packed.Rules.Select(rule => rule.Step))
        {
            footprint.AddReads(step);
            if (step.Visibility == Visibility.Hidden)
                footprint.AddWrite(step);
        }
        return footprint.Cells;
    }

    public void AddReads(Step step)
    {
        AddReads(step.Guard);
        Array.ForEach(step.Data, AddReads);
    }

    public void AddWrite(Step step)
    {
        if (step.WrittenCell(model) is { } cell)
            _cells.Add(cell);
        else if (step.WrittenVariable(model) is { } variable)
            _variables.Add(variable.Index);
    }

    private void AddReads(Expr expression)
    {
        foreach (var e in expression.Descendants())
        {
            if (e.Op == Op.Cell)
                _cells.Add(e.Cell);
            else if (e.Op == Op.Element)
                _variables.Add(e.Variable!.Index);
        }
    }

    // Without a list of rules, the equations that the term can call have to do.
    private void AddWhatMattersTo(Term start)
    {
        foreach (var term in model.TermsCalledFrom(start))
        {
            Array.ForEach(term.Data, AddReads);
            if (term.Kind == TermKind.Hide)
                _variables.UnionWith(model.NameSets[term.Symbol].Variables);
        }
    }
}
