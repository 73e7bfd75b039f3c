using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Logic;

namespace GlobalVars.Compiler.Solving;

/// <summary>What a search through pairs of a state and an equation looks for.</summary>
internal enum SearchGoal
{
    /// <summary>Why a formula holds.</summary>
    Witness,

    /// <summary>Why it fails.</summary>
    Counterexample,

    /// <summary>The run-time error that keeps it undecided.</summary>
    Fault,
}

/// <summary>Which operands a search follows where it branches.</summary>
internal enum Branches
{
    /// <summary>The best that goes on. That may lead to no loop that can be closed.</summary>
    Best,

    All,
}

/// <summary>
/// How evidence runs through the equations, whatever the states. A witness takes one operand of a disjunction and one
/// step of a diamond. It ends at an atom and at a box, which no single step can prove. It passes a conjunction if just
/// one operand has more to show, and otherwise ends there too. A counterexample does the same with the duals, and a
/// search for a fault goes everywhere.
/// <para>
/// On its way to a fixpoint that the user wrote, a counterexample does not end where it would need several operands or
/// all steps. It <i>branches</i>: it follows one of them, to a loop or an end.
/// </para>
/// </summary>
internal sealed class EvidenceMap
{
    private readonly EquationSystem _system;
    private readonly int[] _componentOf;
    private readonly EquationId[]?[] _next;
    private readonly HashSet<EquationId> _leadToWritten;
    private readonly HashSet<EquationId> _branching = [];

    public EvidenceMap(EquationSystem system, SearchGoal goal)
    {
        _system = system;
        Goal = goal;
        _componentOf = new int[system.Count];
        foreach (var (component, members) in Digraph.Components(system.Ids, system.Operands).Index())
        {
            foreach (var id in members)
                _componentOf[id.Value] = component;
        }
        var parents = system
            .Ids.SelectMany(system.Operands, (parent, operand) => (parent, operand))
            .ToLookup(edge => edge.operand, edge => edge.parent);
        var written = system.Ids.Where(id => goal == SearchGoal.Counterexample && system[id].IsWritten);
        _leadToWritten = Digraph.Reachable(written, id => parents[id]);
        _next = [.. system.Ids.Select(Follow)];
    }

    public SearchGoal Goal { get; }

    /// <summary>The value that the equations on the way have.</summary>
    public bool Value => Goal != SearchGoal.Counterexample;

    public static SearchGoal GoalFor(bool verdict) => verdict ? SearchGoal.Witness : SearchGoal.Counterexample;

    /// <summary>
    /// Where the search goes on: in the same state, or after a step if the equation moves. Null where it ends.
    /// </summary>
    public EquationId[]? Next(EquationId id) => _next[id.Value];

    /// <summary>Whether evidence can go round for ever through this equation.</summary>
    public bool IsAnchor(EquationId id) => AnchorOf(id) == id;

    /// <summary>
    /// Whether the search follows one of several ways from here. Operands are then listed best first.
    /// </summary>
    public bool BranchesAt(EquationId id) => _branching.Contains(id);

    public bool MayBranchFrom(EquationId root) => Reachable(root).Overlaps(_branching);

    public HashSet<EquationId> Reachable(EquationId root) => Digraph.Reachable([root], id => Next(id) ?? []);

    /// <summary>Whether there is a path to show for this equation.</summary>
    public bool HasSteps(EquationId root) => Reachable(root).Any(id => Next(id) is not null && _system[id].IsModality);

    // Going round for ever proves a greatest fixpoint, and refutes a least one.
    private EquationId? AnchorOf(EquationId id)
    {
        var provedByLoop = Value ? EquationKind.Greatest : EquationKind.Least;
        return Goal != SearchGoal.Fault && _system[id].Kind == provedByLoop ? _system[id].Anchor : null;
    }

    private EquationId[]? Follow(EquationId id)
    {
        var equation = _system[id];
        if (equation.Kind is EquationKind.Atom or EquationKind.Marked)
            return null;

        // A fault that a cycle depends on is also met on the way round it.
        if (equation.AsksForCycles)
            return Goal == SearchGoal.Fault ? [] : null;
        if (Goal == SearchGoal.Fault || equation.NeedsOneFor(Value))
            return AnchorOf(id) is { } anchor && anchor != id ? [anchor, .. equation.Operands] : equation.Operands;
        var ways = equation.Moves ? equation.Operands : OperandsWithMostToShow(id);
        if (ways.Length == 1 && !equation.Moves)
            return ways;
        if (!ways.Any(_leadToWritten.Contains))
            return null;

        _branching.Add(id);
        return ways.Length == 1 ? ways : [.. ways.Where(_leadToWritten.Contains).OrderByDescending(Promise)];
    }

    // The branch to follow is the one that gives the formula its best chance, so that the path refutes it as far as one
    // path can. Best is to come round to the outermost greatest fixpoint, and worst to the outermost least one.
    private int Promise(EquationId operand)
    {
        int Of(EquationId fixpoint) =>
            (_system.Count - fixpoint.Value) * (_system[fixpoint].Kind == EquationKind.Greatest ? 1 : -1);

        var ahead = Digraph.Reachable([operand], id => _system[id].IsFixpoint ? [] : _system.Operands(id));
        return ahead.Where(id => _system[id].IsFixpoint).Select(Of).DefaultIfEmpty().Max();
    }

    // Those that recur, or else those that look past the next step, or else those that look at a step at all.
    private EquationId[] OperandsWithMostToShow(EquationId id)
    {
        Predicate<EquationId>[] ranks =
        [
            operand => _componentOf[operand.Value] == _componentOf[id.Value],
            operand => !_system.IsObserved(operand),
            operand => _system[operand].Kind != EquationKind.Atom,
        ];
        return ranks
            .Select(rank => Array.FindAll(_system.Operands(id), rank))
            .FirstOrDefault(found => found.Length > 0, []);
    }
}
