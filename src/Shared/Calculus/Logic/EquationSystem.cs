using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Logic;

/// <summary>The props of a job as one system, with one bit for each state and equation as its solution.</summary>
internal sealed class EquationSystem(
    Equation[] equations,
    Expr[] atoms,
    LabelPattern[] labelSets,
    Fairness[] assumptions,
    PropertyRoot[] properties
)
{
    /// <summary>The modal depth of a formula that can look arbitrarily far.</summary>
    public const int Unbounded = int.MaxValue;

    public IReadOnlyList<Equation> Equations => equations;

    public int Count => equations.Length;

    public IEnumerable<EquationId> Ids => Enumerable.Range(0, Count).Select(number => new EquationId(number));

    /// <summary>The conditions on a state. Those of an automaton may also read the next one.</summary>
    public Expr[] Atoms { get; } = atoms;

    public LabelPattern[] LabelSets { get; } = labelSets;

    public Fairness[] Assumptions { get; } = assumptions;

    public PropertyRoot[] Properties { get; } = properties;

    /// <summary>
    /// The atom that tells the model's own states from those with a watcher. Null if the job has none.
    /// </summary>
    public EquationId? Unwatched { get; } =
        Array.FindIndex(equations, each => each.Tag?.Kind == TagKind.Unwatched) is >= 0 and var found
            ? new EquationId(found)
            : null;

    /// <summary>Whether some verdict depends on who takes a step.</summary>
    public bool AssumesJustness =>
        Properties.Any(property =>
            property.Liveness is { } liveness && Assumptions[liveness.Fairness].Justness.Length > 0
        );

    /// <summary>The kind of justness that needs to know most of a step.</summary>
    public Blocking ClaimDetail => Assumptions.SelectMany(fairness => fairness.Justness).DefaultIfEmpty().Max();

    private int[] Depths => field ??= ModalDepths();

    public Equation this[EquationId id] => equations[id.Value];

    /// <summary>
    /// Whether a state shows the value by itself: an atom, <c>&lt;a&gt;true</c> or <c>[a]false</c>.
    /// </summary>
    public bool IsObserved(EquationId id) =>
        this[id].Kind switch
        {
            EquationKind.Atom => true,
            EquationKind.Diamond => this[id].Body == EquationId.True,
            EquationKind.Box => this[id].Body == EquationId.False,
            _ => false,
        };

    public EquationId[] Operands(EquationId id) => this[id].Operands;

    public HashSet<EquationId> Reachable(IEnumerable<EquationId> roots) => Digraph.Reachable(roots, Operands);

    /// <summary>The observed equations that the roots and their evidence depend on.</summary>
    public EquationId[] ObservedBy(IEnumerable<EquationId> roots)
    {
        EquationId[] OperandsAndAnchor(EquationId id) =>
            this[id].Anchor is { } anchor ? [.. Operands(id), anchor] : Operands(id);

        var wanted = Unwatched is { } unwatched ? roots.Append(unwatched) : roots;
        return [.. Digraph.Reachable(wanted, OperandsAndAnchor).Where(IsObserved)];
    }

    /// <summary>Whether it is an <c>ltl</c> or a <c>refines</c>, or has one in it.</summary>
    public bool HasWatcher(EquationId id) => Reachable([id]).Any(part => this[part].Tag is not null);

    /// <summary>How many steps away an equation looks before any <c>set</c>, or <see cref="Unbounded"/>.</summary>
    public int ModalDepth(EquationId id) => Depths[id.Value];

    /// <summary>
    /// Whether the equation can have this value only once every state is explored, as <c>[true*]f</c> can be true only
    /// then. It saves solving a partial graph in vain, and may err towards false.
    /// </summary>
    public bool NeedsWholeGraph(EquationId root, bool value)
    {
        var everyOperand = value ? EquationKind.And : EquationKind.Or;
        var everySuccessor = value ? EquationKind.Box : EquationKind.Diamond;

        // What must have the value in the same state, if this equation has it.
        HashSet<EquationId> RequiredBy(EquationId start) =>
            Digraph.Reachable([start], id => this[id].Kind == everyOperand || this[id].IsFixpoint ? Operands(id) : []);

        var required = RequiredBy(root);
        bool RequiresItselfEverywhere(EquationId id) =>
            this[id].Kind == everySuccessor
            && LabelSets[this[id].LabelSet].LeadsEverywhere
            && required.Contains(this[id].Body)
            && RequiredBy(this[id].Body).Contains(id);

        return required.Any(RequiresItselfEverywhere);
    }

    private int[] ModalDepths()
    {
        EquationId[] OperandsBeforeSet(EquationId id) => this[id].Kind == EquationKind.Set ? [] : Operands(id);

        var depths = new int[Count];
        foreach (var component in Digraph.Components(Ids, OperandsBeforeSet))
        {
            var takesStep = component.Any(id => this[id].IsModality);
            var below = component.SelectMany(OperandsBeforeSet).Select(id => depths[id.Value]).DefaultIfEmpty().Max();
            var isUnbounded = below == Unbounded || (takesStep && component.Length > 1);
            var depth = isUnbounded ? Unbounded : below + (takesStep ? 1 : 0);
            foreach (var id in component)
                depths[id.Value] = depth;
        }
        return depths;
    }
}
