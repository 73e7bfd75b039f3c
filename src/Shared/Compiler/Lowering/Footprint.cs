using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Lowering;

/// <summary>
/// Some cells. An element with an open index counts as its whole array, which is held without listing it.
/// </summary>
internal sealed class CellSet
{
    private readonly HashSet<int> _cells = [];
    private readonly HashSet<Variable> _arrays = [];

    public HashSet<int> Cells => [.. _cells, .. _arrays.SelectMany(array => array.Cells)];

    public void Add(int cell) => _cells.Add(cell);

    public void Add(Variable whole) => _arrays.Add(whole);

    /// <param name="read">A cell or an element.</param>
    public void Add(Expr read)
    {
        if (read.Op == Op.Cell)
            Add(read.Cell);
        else
            Add(read.Variable!);
    }

    public void AddReadsOf(Expr e)
    {
        foreach (var read in e.Reads())
            Add(read);
    }

    /// <summary>Whether one of the cells that it lists one by one is among those.</summary>
    public bool Overlaps(HashSet<int> cells) => _cells.Any(cells.Contains);

    public void UnionWith(CellSet other)
    {
        _cells.UnionWith(other._cells);
        _arrays.UnionWith(other._arrays);
    }
}

/// <summary>The cells that a step may read and write, in any state. Writing a part of a cell also reads it.</summary>
internal sealed record Footprint(CellSet Reads, CellSet Writes)
{
    public static Footprint Of(Step step, Model model)
    {
        var footprint = new Footprint(new CellSet(), new CellSet());
        foreach (var e in step.Expressions)
            footprint.Reads.AddReadsOf(e);

        if (step.WrittenCell(model) is { } cell)
            footprint.Writes.Add(cell);
        else if (step.WrittenVariable(model) is { } variable)
            footprint.Writes.Add(variable);

        foreach (var statement in step.Block?.Descendants() ?? [])
            footprint.Add(statement);

        return footprint;
    }

    private void Add(Term statement)
    {
        var read = statement.Data;
        if (statement is { Kind: TermKind.Store, Data: [var target, var value] })
        {
            Writes.Add(Targets.CellOf(target));
            read = target.Variable is null ? read : [.. target.Operands, value];
        }

        Array.ForEach(read, Reads.AddReadsOf);
    }
}
