using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Storage;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Equivalence;

/// <summary>Puts two inputs side by side in one graph. The first two seeds are the states to compare.</summary>
internal static class Comparison
{
    public static JobProgram Of(TransitionSystem left, TransitionSystem right, Bisimilarity equivalence)
    {
        if (equivalence == Bisimilarity.Stateless)
            return Stateless((LoweredModel)left, (LoweredModel)right);
        var both = new CompositeSystem([left, right], [new Context(0, 0, []), new Context(1, 1, [])], []);
        return new JobProgram(both, [both.Wrap(left.Initial(), 0), both.Wrap(right.Initial(), 1)])
        {
            Equivalence = equivalence,
        };
    }

    // Stateless bisimilarity is state-based bisimilarity on the graph closed under set edges, from one valuation.
    // The right side's own initial state is a third seed, because that is where a distinguishing formula must fail.
    private static unsafe JobProgram Stateless(LoweredModel left, LoweredModel right)
    {
        var match = new VariableMatch(left.Model, right.Model).Cells;
        var (ours, theirs) = (CellsThatMatter(left), CellsThatMatter(right));
        var cells = Enumerable
            .Range(0, match.Length)
            .Where(cell => ours.Contains(cell) || theirs.Contains(match[cell].Right))
            .ToList();
        if (cells.Aggregate(UInt128.Zero, (sum, cell) => sum + left.Model.Cells[cell].Domain.Size) > Limits.Equations)
            throw new ModelException(
                $"stateless bisimilarity tries every value of the variables that matter, and they have more than the limit of {Spelling.Count(Limits.Equations, "value")}"
            );
        var updates = cells
            .SelectMany(cell =>
                Enumerable
                    .Range(0, (int)left.Model.Cells[cell].Domain.Size)
                    .Select(i => new CellUpdate(cell, left.Model.Cells[cell].Domain.Low + i))
            )
            .ToList();
        var both = new CompositeSystem(
            [left, right],
            [
                new Context(0, 0, [.. updates.Select((u, label) => new SetEdge(label, [u], 0))]),
                new Context(
                    1,
                    1,
                    [
                        .. updates.Select(
                            (u, label) =>
                                new SetEdge(
                                    label,
                                    [new CellUpdate(match[u.Cell].Right, match[u.Cell].ToRight(u.Value))],
                                    1
                                )
                        ),
                    ]
                ),
            ],
            [.. updates.Select(u => CellUpdate.Spell([(left.Model.Cells[u.Cell], u)]))]
        );
        var aligned = right.Initial();
        fixed (ulong* state = aligned)
        {
            foreach (var (cell, other) in match.Index())
                right.Cells[other.Right].Write(state, other.ToRight(left.Model.InitialValues[cell]));
        }
        return new JobProgram(
            both,
            [both.Wrap(left.Initial(), 0), both.Wrap(aligned, 1), both.Wrap(right.Initial(), 1)]
        )
        {
            Equivalence = Bisimilarity.Stateless,
        };
    }

    // Those that are read, and those assigned under hide: whether such a step changes the valuation depends on them.
    private static HashSet<int> CellsThatMatter(LoweredModel program)
    {
        var (model, cells, variables) = (program.Model, new HashSet<int>(), new HashSet<int>());
        void Read(Expr e)
        {
            foreach (var read in e.Descendants().Where(d => d.Variable is not null))
            {
                if (read.Op == Op.Cell)
                    cells.Add((int)read.Value);
                else
                    variables.Add(read.Variable!.Index);
            }
        }

        foreach (var step in (program as PackedModel)?.Rules.Select(r => r.Step) ?? [])
        {
            Array.ForEach([step.Guard, .. step.Data], Read);
            if (step is not { Kind: TermKind.Assign, Visibility: Visibility.Hidden })
                continue;
            if (Folding.FixedCell(model.Variables[step.Symbol], step.Data.AsSpan(..^1)) is { } cell)
                cells.Add(cell);
            else
                variables.Add(step.Symbol);
        }
        // Without a list of rules, the equations that the term can call have to do.
        var (pending, called) = (new Stack<Term>(program is PackedModel ? [] : [program.Start]), new HashSet<int>());
        while (pending.TryPop(out var term))
        {
            Array.ForEach(term.Data, Read);
            Array.ForEach(term.Parts, pending.Push);
            if (term.Kind == TermKind.Hide)
                variables.UnionWith(model.NameSets[term.Symbol].Variables);
            if (term.Kind == TermKind.Call && called.Add(term.Symbol))
                pending.Push(model.Processes[term.Symbol].Body);
        }
        return [.. cells, .. variables.SelectMany(v => model.Variables[v].Cells)];
    }
}
