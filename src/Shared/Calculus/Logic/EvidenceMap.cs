namespace GlobalVars.Calculus.Logic;

/// <summary>What a search through pairs of a state and a node looks for.</summary>
internal enum SearchGoal
{
    /// <summary>Why a formula holds.</summary>
    Witness,

    /// <summary>Why it fails.</summary>
    Counterexample,

    /// <summary>The run-time error that keeps it undecided.</summary>
    Fault,
}

/// <summary>
/// How evidence runs through the equations. It takes one operand of a disjunction and one step of a diamond (for a
/// counterexample, of their duals). It passes a conjunction if just one operand has more to show, and otherwise ends.
/// </summary>
internal sealed class EvidenceMap
{
    private readonly EquationSystem _system;
    private readonly int[] _component;

    public EvidenceMap(EquationSystem system, SearchGoal goal)
    {
        (_system, Goal, _component) = (system, goal, new int[system.Nodes.Length]);
        foreach (
            var (number, members) in Digraph.Components(Enumerable.Range(0, _component.Length), system.Operands).Index()
        )
            Array.ForEach(members, node => _component[node] = number);
        Next = [.. Enumerable.Range(0, _component.Length).Select(Follow)];
    }

    public SearchGoal Goal { get; }

    /// <summary>The value that the nodes on the way have.</summary>
    public bool Value => Goal != SearchGoal.Counterexample;

    /// <summary>Where the search goes from each node: in the same state, or after a step if the node moves. Null where it ends.</summary>
    public int[]?[] Next { get; }

    /// <summary>Whether evidence can go round for ever through this node.</summary>
    public bool IsAnchor(int node) => AnchorOf(node) == node;

    public HashSet<int> Reachable(int root) => Digraph.Reachable([root], node => Next[node] ?? []);

    /// <summary>Whether there is a path to show for this node.</summary>
    public bool HasSteps(int root) =>
        Reachable(root).Any(n => Next[n] is not null && _system.Nodes[n].Kind is NodeKind.Diamond or NodeKind.Box);

    private int AnchorOf(int node) =>
        Goal != SearchGoal.Fault && _system.Nodes[node].Kind == (Value ? NodeKind.Greatest : NodeKind.Least)
            ? _system.Nodes[node].Anchor
            : -1;

    private int[]? Follow(int node)
    {
        var equation = _system.Nodes[node];
        if (equation.Kind == NodeKind.Atom)
            return null;
        if (Goal == SearchGoal.Fault || equation.NeedsOneFor(Value))
            return AnchorOf(node) is >= 0 and var anchor && anchor != node
                ? [anchor, .. equation.Operands]
                : equation.Operands;
        if (equation.Moves)
            return null;
        Func<int, bool>[] mostToShow =
        [
            n => _component[n] == _component[node],
            n => !_system.IsObserved(n),
            n => _system.Nodes[n].Kind != NodeKind.Atom,
        ];
        return
            mostToShow.Select(test => equation.Operands.Where(test).ToArray()).FirstOrDefault(found => found.Length > 0)
                is [var only]
            ? [only]
            : null;
    }
}
