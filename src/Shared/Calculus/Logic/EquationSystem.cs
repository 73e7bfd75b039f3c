using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Logic;

/// <summary>The numbers are part of the stored format: add at the end.</summary>
internal enum NodeKind : byte
{
    Atom,
    And,
    Or,
    Diamond,
    Box,
    Set,
    Least,
    Greatest,
}

/// <summary>
/// One equation, in positive normal form. <c>true</c> and <c>false</c> are an And and an Or without operands.
/// On any cycle, the fixpoint with the lowest number is the outermost.
/// </summary>
/// <param name="Symbol">The number of the atom, or of the label set of a modality or a <c>set</c>.</param>
/// <param name="Anchor">
/// For a fixpoint, a node that implies it and around which every cycle is one that this fixpoint wins; or -1.
/// </param>
internal sealed record Equation(NodeKind Kind, int[] Operands, int Symbol = 0, int Anchor = -1)
{
    public bool IsFixpoint => Kind is NodeKind.Least or NodeKind.Greatest;

    /// <summary>Whether the operand is asked of other states.</summary>
    public bool Moves => Kind is NodeKind.Diamond or NodeKind.Box or NodeKind.Set;

    /// <summary>Whether one operand or successor with this value is enough to give the node that value.</summary>
    public bool NeedsOneFor(bool value) =>
        Kind switch
        {
            NodeKind.Or or NodeKind.Diamond => value,
            NodeKind.And or NodeKind.Box => !value,
            _ => true,
        };
}

/// <summary>The props of a job as one system, with one bit for each state and equation as its solution.</summary>
internal sealed class EquationSystem(
    Equation[] nodes,
    Expr[] atoms,
    LabelPattern[] labelSets,
    (string Name, int Root)[] properties
)
{
    public const int True = 0;
    public const int False = 1;

    public Equation[] Nodes { get; } = nodes;

    public Expr[] Atoms { get; } = atoms;

    public LabelPattern[] LabelSets { get; } = labelSets;

    public (string Name, int Root)[] Properties { get; } = properties;

    /// <summary>Whether a state has the node's value in itself: an atom, <c>&lt;a&gt;true</c> or <c>[a]false</c>.</summary>
    public bool IsObserved(int node) =>
        Nodes[node]
            is { Kind: NodeKind.Atom }
                or { Kind: NodeKind.Diamond, Operands: [True] }
                or { Kind: NodeKind.Box, Operands: [False] };

    public int[] Operands(int node) => Nodes[node].Operands;

    public HashSet<int> Reachable(IEnumerable<int> roots) => Digraph.Reachable(roots, Operands);

    /// <summary>The observed nodes that the roots and their evidence depend on.</summary>
    public int[] ObservedBy(IEnumerable<int> roots) =>
        [
            .. Digraph
                .Reachable(roots, n => Nodes[n].Anchor < 0 ? Operands(n) : Operands(n).Append(Nodes[n].Anchor))
                .Where(IsObserved),
        ];

    /// <summary>For each node, how many steps away it looks before any <c>set</c>. <see cref="int.MaxValue"/> if there is no bound.</summary>
    public int[] ModalDepths()
    {
        var depths = new int[Nodes.Length];
        int[] Plain(int node) => Nodes[node].Kind == NodeKind.Set ? [] : Nodes[node].Operands;
        foreach (var component in Digraph.Components(Enumerable.Range(0, Nodes.Length), Plain))
        {
            var steps = component.Any(n => Nodes[n].Kind is NodeKind.Diamond or NodeKind.Box);
            var below = component.SelectMany(Plain).Select(n => depths[n]).DefaultIfEmpty().Max();
            var depth =
                below == int.MaxValue || (steps && component.Length > 1) ? int.MaxValue : below + (steps ? 1 : 0);
            foreach (var node in component)
                depths[node] = depth;
        }
        return depths;
    }

    /// <summary>
    /// Whether the node can have this value only once every state is explored, as <c>[true*]f</c> can be true only then.
    /// It saves solving a partial graph in vain, and may err towards false.
    /// </summary>
    public bool NeedsWholeGraph(int node, bool value)
    {
        bool Is(int n, NodeKind ifTrue, NodeKind ifFalse) => Nodes[n].Kind == (value ? ifTrue : ifFalse);
        var required = Digraph.Reachable([node], n =>
            Is(n, NodeKind.And, NodeKind.Or) || Nodes[n].IsFixpoint ? Operands(n) : []
        );
        return required.Any(n =>
            Is(n, NodeKind.Box, NodeKind.Diamond)
            && LabelSets[Nodes[n].Symbol].IsEverything
            && Operands(n)[0] is var again
            && required.Contains(again)
            && Digraph
                .Reachable([again], m => Is(m, NodeKind.And, NodeKind.Or) || Nodes[m].IsFixpoint ? Operands(m) : [])
                .Contains(n)
        );
    }
}
