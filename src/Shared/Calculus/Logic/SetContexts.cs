using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Logic;

/// <summary>
/// Works out where formulas need the edges of <c>set</c>, by a subset construction on the equations. A context is the
/// nodes that are asked of a state and can still come to a <c>set</c>, and how many more steps are looked at.
/// So <c>set(x := 1) [true*]f</c> sets x once, in the initial state, and explores from there alone.
/// </summary>
internal static class SetContexts
{
    /// <summary>Null if no formula has a <c>set</c>. The initial state is in context 0.</summary>
    public static (Context[] Contexts, string[] Labels)? Build(
        EquationSystem system,
        Dictionary<int, CellUpdate[]> updates
    )
    {
        var nodes = system.Nodes;
        int[] roots = [.. system.Properties.Select(p => p.Root)];
        var used = system.Reachable(roots);
        var parents = used.SelectMany(n => nodes[n].Operands.Select(o => (Operand: o, Node: n)))
            .ToLookup(e => e.Operand, e => e.Node);
        var beforeSet = Digraph.Reachable(used.Where(n => nodes[n].Kind == NodeKind.Set), n => parents[n]);
        if (beforeSet.Count == 0)
            return null;

        var (depths, labels) = (system.ModalDepths(), updates.Keys.Order().ToList());
        var (pending, numbers, size) = (new List<(int[] Asked, int Depth)>(), new Dictionary<string, int>(), 0L);
        int Number(IEnumerable<int> asked, int depth)
        {
            int[] moving =
            [
                .. Digraph
                    .Reachable(asked.Where(beforeSet.Contains), n =>
                        nodes[n].Moves ? [] : nodes[n].Operands.Where(beforeSet.Contains)
                    )
                    .Where(n => nodes[n].Moves)
                    .Order(),
            ];
            var key = $"{depth} {string.Join(' ', moving)}";
            if (numbers.TryAdd(key, pending.Count))
                pending.Add((moving, depth));
            if (pending.Count > Limits.Equations || (size += moving.Length) > Limits.Expansion)
                throw new ModelException(
                    $"the places where the formulas apply 'set' are more than the limit of {Spelling.Count(Limits.Equations, "context")}"
                );
            return numbers[key];
        }
        int Start(int[] asked) => Number(asked, asked.Max(n => depths[n]));

        var contexts = new List<Context>();
        for (Start(roots); contexts.Count < pending.Count; )
        {
            var (asked, depth) = pending[contexts.Count];
            var next =
                depth == 0
                    ? -1
                    : Number(
                        asked.Where(n => nodes[n].Kind != NodeKind.Set).Select(n => nodes[n].Operands[0]),
                        depth == int.MaxValue ? depth : depth - 1
                    );
            var sets = asked
                .Where(n => nodes[n].Kind == NodeKind.Set)
                .GroupBy(n => nodes[n].Symbol, n => nodes[n].Operands[0]);
            contexts.Add(
                new Context(
                    0,
                    next,
                    [
                        .. sets.Select(set => new SetEdge(
                            labels.BinarySearch(set.Key),
                            updates[set.Key],
                            Start([.. set])
                        )),
                    ]
                )
            );
        }
        return ([.. contexts], [.. labels.Select(set => system.LabelSets[set].Name!)]);
    }
}
