namespace GlobalVars.Calculus.Logic;

/// <summary>
/// Finds each fixpoint's <see cref="Equation.Anchor"/>, which evidence needs to close a lasso. A fixpoint is its own
/// anchor unless one of the other kind encloses it on a cycle. Then its anchor is a copy that may not leave through any
/// enclosing fixpoint: in <c>mu X. nu Y. &lt;a&gt;X || &lt;b&gt;Y</c> that is <c>nu Y. &lt;b&gt;Y</c>.
/// </summary>
internal static class Anchors
{
    public static void AddTo(List<Equation> nodes)
    {
        var room = 2 * Limits.Equations;
        foreach (var component in Digraph.Components(Enumerable.Range(0, nodes.Count), n => nodes[n].Operands))
        {
            var members = component.ToHashSet();
            int[] fixpoints =
            [
                .. component.Where(n => nodes[n].IsFixpoint && (component.Length > 1 || nodes[n].Operands[0] == n)),
            ];
            var outermost = fixpoints.TakeWhile(n => nodes[n].Kind == nodes[fixpoints[0]].Kind).Count();
            var copies = fixpoints.Skip(outermost).TakeWhile(_ => (room -= component.Length) > 0).ToList();
            var anchors = fixpoints.Take(outermost).ToDictionary(n => n, n => n);
            var origins = new List<(int Node, int Original)>();
            foreach (var fixpoint in copies)
                anchors[fixpoint] = Copy(nodes, members, fixpoint, origins);
            foreach (var (node, original) in fixpoints.Select(n => (n, n)).Concat(origins))
                nodes[node] = nodes[node] with { Anchor = anchors.GetValueOrDefault(original, -1) };
        }
    }

    private static int Copy(List<Equation> nodes, HashSet<int> component, int root, List<(int, int)> origins)
    {
        bool IsExit(int node) => component.Contains(node) && nodes[node].IsFixpoint && node < root;
        var inner = Digraph
            .Reachable([root], n => nodes[n].Operands.Where(o => component.Contains(o) && !IsExit(o)))
            .Order()
            .ToList();
        var (first, loses) = (
            nodes.Count,
            nodes[root].Kind == NodeKind.Greatest ? EquationSystem.False : EquationSystem.True
        );
        int Map(int node) =>
            IsExit(node) ? loses
            : inner.BinarySearch(node) is >= 0 and var place ? first + place
            : node;
        nodes.AddRange(inner.ConvertAll(n => nodes[n] with { Operands = Array.ConvertAll(nodes[n].Operands, Map) }));
        origins.AddRange(inner.Where(n => nodes[n].IsFixpoint).Select(n => (Map(n), n)));
        return Map(root);
    }
}
