using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Calculus.Graphs;

/// <summary>Searches in small graphs, such as those of equations or of calls. None of them recurses.</summary>
internal static class Digraph
{
    public static HashSet<T> Reachable<T>(IEnumerable<T> roots, Func<T, IEnumerable<T>> successorsOf)
    {
        var reached = roots.ToHashSet();
        var pending = new Stack<T>(reached);
        while (pending.TryPop(out var node))
        {
            foreach (var successor in successorsOf(node))
            {
                if (reached.Add(successor))
                    pending.Push(successor);
            }
        }
        return reached;
    }

    /// <summary>
    /// The strongly connected components (Tarjan), each sorted, and each after those that it leads to.
    /// </summary>
    public static List<T[]> Components<T>(IEnumerable<T> roots, Func<T, T[]> successorsOf)
        where T : IComparable<T>
    {
        const int Assigned = int.MaxValue;
        var components = new List<T[]>();

        // The visited nodes that have no component yet, and for each node the lowest place among them that it reaches.
        var open = new List<T>();
        var lowLinks = new Dictionary<T, int>();
        var path = new Stack<(T Node, int Place, T[] Successors, int Next)>();

        void Enter(T node)
        {
            WorkBudget.Check();
            lowLinks[node] = open.Count;
            path.Push((node, open.Count, successorsOf(node), 0));
            open.Add(node);
        }

        foreach (var root in roots)
        {
            if (!lowLinks.ContainsKey(root))
                Enter(root);

            while (path.TryPop(out var top))
            {
                if (top.Next < top.Successors.Length)
                {
                    var successor = top.Successors[top.Next];
                    if (lowLinks.TryGetValue(successor, out var lowLink))
                    {
                        lowLinks[top.Node] = Math.Min(lowLinks[top.Node], lowLink);
                        path.Push(top with { Next = top.Next + 1 });
                    }
                    else
                    {
                        // The same edge is looked at again, once the successor is done.
                        path.Push(top);
                        Enter(successor);
                    }
                }
                else if (lowLinks[top.Node] == top.Place)
                {
                    T[] component = [.. open[top.Place..].Order()];
                    open.RemoveRange(top.Place, component.Length);
                    foreach (var node in component)
                        lowLinks[node] = Assigned;
                    components.Add(component);
                }
            }
        }
        return components;
    }
}
