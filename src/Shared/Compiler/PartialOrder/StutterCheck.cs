using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Dependencies;

namespace GlobalVars.Compiler.PartialOrder;

/// <summary>
/// Decides which props partial-order reduction keeps. For each real path, the reduced graph has one with the same
/// visible steps in the same order. But invisible steps may have moved to the front, and more may have come in. So a
/// prop must ask whether there is some path of a kind, or none, and must not count those steps.
/// <para>
/// The equations of such a part are an automaton that reads the path. It is blind to <i>unnamed</i> steps, whose labels
/// no leaf of a label set matches, if it can read any number of them wherever it goes on to read a step or to test for
/// deadlock, and reads none anywhere else.
/// </para>
/// </summary>
internal sealed class StutterCheck(EquationSystem system)
{
    private const string Branches =
        "it asks what is possible in the states on the way, and the reduction leaves out some of those steps";
    private const string Counts =
        "its path can tell how many unnamed steps pass; put 'true*' or the like before each step that it names";

    /// <summary>Why the outermost operator of a formula is not kept. Null if it may be.</summary>
    public static string? ObstacleIn(Formula f) =>
        f switch
        {
            Formula.Happens or Formula.Inevitably =>
                "it asks about the paths from a state on the way; say it with 'ltl', on states and without assumptions",
            Formula.Assuming => "it has assumptions, and a reduced path need not keep to them where the real one does",
            Formula.Temporal { Kind: TemporalKind.Next }
            or Formula.Step
            or Formula.Check { Condition.ReadsNextState: true } =>
                "'next', 'step' and 'after' can tell how many steps pass, and the reduction changes that",
            Formula.Enabled => "it asks which steps a state has, and the reduction leaves out some of those",
            Formula.Refines => "the reduction is not made for refinement",
            _ => PropRefusal.OperatorIn(f),
        };

    /// <summary>Null if the prop is kept.</summary>
    public string? ObstacleIn(EquationId root) =>
        PathQuestions(root).Select(ObstacleOnPath).OfType<string>().FirstOrDefault();

    /// <summary>
    /// The modalities and fixpoints of which a prop is a Boolean combination, but for its <c>ltl</c>s.
    /// </summary>
    public IEnumerable<EquationId> PathQuestions(EquationId root) =>
        Digraph
            .Reachable([root], id => IsJunction(id) ? system.Operands(id) : [])
            .Where(id => !IsJunction(id) && !IsAtom(id) && !IsLtl(id));

    /// <summary>Whether a label set has the labels that none of its leaves matches.</summary>
    private static bool HasUnnamed(LabelPattern labels) =>
        labels.Kind switch
        {
            PatternKind.All => labels.Operands.All(HasUnnamed),
            PatternKind.Any => labels.Operands.Any(HasUnnamed),
            PatternKind.Not => !HasUnnamed(labels.Operands[0]),
            _ => false,
        };

    private bool IsJunction(EquationId id) => system[id].Kind is EquationKind.And or EquationKind.Or;

    private bool IsAtom(EquationId id) => system[id].Kind == EquationKind.Atom;

    private bool IsLtl(EquationId id) => system.Unwatched is not null && system.HasWatcher(id);

    // Whether it speaks of the valuation alone.
    private bool IsCondition(EquationId id) => !PathQuestions(id).Any();

    private string? ObstacleOnPath(EquationId start)
    {
        var asksForSome = system[start].Kind is EquationKind.Diamond or EquationKind.Least;
        var automaton = new Automaton(system, asksForSome, IsCondition);
        var states = Digraph.Reachable([start], automaton.Next);
        if (!states.All(automaton.IsLinear))
            return Branches;

        var reading = states.Where(automaton.Reads).ToList();
        var readingUnnamed = reading.FindAll(id => HasUnnamed(system.LabelSets[system[id].LabelSet]));
        HashSet<EquationId> arrivals = [start, .. reading.Select(id => system[id].Body)];
        var sources = states
            .SelectMany(automaton.Silent, (source, target) => (source, target))
            .ToLookup(move => move.target, move => move.source);

        // Leaving an unnamed step out must change nothing, so it must lead back to where the automaton came from.
        bool IsLoop(EquationId step)
        {
            var home = system[step].Body;
            var before = Digraph.Reachable([step], id => id == home ? [] : sources[id]);
            return before.Contains(home)
                && before.All(id => id == home || !(arrivals.Contains(id) || automaton.Tests(id)));
        }

        if (!readingUnnamed.TrueForAll(IsLoop))
            return Counts;

        // Putting one in must change nothing either, so each step is read only after passing such a loop.
        var loops = readingUnnamed.Select(step => system[step].Body).ToHashSet();
        var silentCycles = Digraph.Components(states, id => automaton.Tests(id) ? [] : automaton.Silent(id));
        var absorbing = silentCycles.Where(cycle => cycle.Any(loops.Contains)).SelectMany(cycle => cycle).ToHashSet();
        var exposed = Digraph.Reachable(arrivals, id => absorbing.Contains(id) ? [] : automaton.Silent(id));
        return exposed.Any(id => system[id].IsModality) ? Counts : null;
    }

    /// <summary>Reads a path that proves a diamond, or refutes a box.</summary>
    private sealed class Automaton(EquationSystem system, bool asksForSome, Predicate<EquationId> isCondition)
    {
        /// <summary>Whether it takes a step of the path.</summary>
        public bool Reads(EquationId id) => system[id].Kind == (asksForSome ? EquationKind.Diamond : EquationKind.Box);

        /// <summary>Whether it needs all its operands, of which all but one must then be conditions.</summary>
        public bool Tests(EquationId id) => system[id].Kind == (asksForSome ? EquationKind.And : EquationKind.Or);

        /// <summary>Where it can go without a step.</summary>
        public EquationId[] Silent(EquationId id) =>
            system[id].IsModality ? [] : Array.FindAll(system.Operands(id), operand => !isCondition(operand));

        public EquationId[] Next(EquationId id) => Reads(id) ? system.Operands(id) : Silent(id);

        /// <summary>Whether one path is enough for it.</summary>
        public bool IsLinear(EquationId id)
        {
            var equation = system[id];
            if (equation.IsFixpoint)
                return equation.Kind == (asksForSome ? EquationKind.Least : EquationKind.Greatest);
            if (!equation.IsModality || Reads(id))
                return !Tests(id) || Silent(id).Length <= 1;

            // The other modality may only test for deadlock.
            return system.IsObserved(id) && system.LabelSets[equation.LabelSet].IsEverything;
        }
    }
}
