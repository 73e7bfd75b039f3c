namespace GlobalVars.Calculus.Logic;

/// <summary>Searches in the small graphs of equations. None of them recurses.</summary>
internal static class Digraph
{
    public static HashSet<int> Reachable(IEnumerable<int> roots, Func<int, IEnumerable<int>> next)
    {
        var reached = roots.ToHashSet();
        var pending = new Stack<int>(reached);
        while (pending.TryPop(out var node))
        {
            foreach (var successor in next(node))
            {
                if (reached.Add(successor))
                    pending.Push(successor);
            }
        }
        return reached;
    }

    /// <summary>The strongly connected components (Tarjan), each sorted, and each after those that it leads to.</summary>
    public static List<int[]> Components(IEnumerable<int> roots, Func<int, int[]> next)
    {
        var components = new List<int[]>();
        var low = new Dictionary<int, int>();
        var open = new List<int>();
        var path = new Stack<(int Node, int[] Successors, int Next, int Place)>();
        void Enter(int node)
        {
            path.Push((node, next(node), 0, low[node] = open.Count));
            open.Add(node);
        }

        foreach (var root in roots)
        {
            if (!low.ContainsKey(root))
                Enter(root);
            while (path.TryPop(out var top))
            {
                if (top.Next < top.Successors.Length)
                {
                    var isSeen = low.TryGetValue(top.Successors[top.Next], out var reached);
                    path.Push(isSeen ? top with { Next = top.Next + 1 } : top);
                    if (isSeen)
                        low[top.Node] = Math.Min(low[top.Node], reached);
                    else
                        Enter(top.Successors[top.Next]);
                }
                else if (low[top.Node] == top.Place)
                {
                    components.Add([.. open[top.Place..].Order()]);
                    open.RemoveRange(top.Place, open.Count - top.Place);
                    foreach (var node in components[^1])
                        low[node] = int.MaxValue;
                }
            }
        }
        return components;
    }
}
