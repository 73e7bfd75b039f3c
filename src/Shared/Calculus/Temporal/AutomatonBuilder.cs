using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Temporal;

/// <summary>
/// Makes the automaton for one formula. Its states are what the <see cref="Tableau"/> can come to owe.
/// </summary>
internal sealed class AutomatonBuilder
{
    private const string Advice =
        "state fairness with 'assuming weak(...)' or 'assuming strong(...)', "
        + "which costs no states, and not as a premise";

    private readonly Location _at;
    private readonly List<Letter> _letters = [];
    private readonly Dictionary<Letter, int> _letterNumbers = [];
    private readonly Tableau _tableau;

    private readonly List<PathFormula[]> _owed = [];
    private readonly Dictionary<string, int> _stateNumbers = [];
    private readonly List<List<Way>> _ways = [];
    private int _work;

    /// <param name="at">Where a limit is reported.</param>
    public AutomatonBuilder(Location at)
    {
        _at = at;
        Guards = new Guards(Spend);
        Formulas = new PathFormulaTable(Guards);
        _tableau = new Tableau(Guards, Spend);
    }

    public Guards Guards { get; }

    public PathFormulaTable Formulas { get; }

    public Guard GuardFor(Letter letter)
    {
        if (_letterNumbers.TryAdd(letter, _letters.Count))
            _letters.Add(letter);

        return Guards.Of(_letterNumbers[letter]);
    }

    /// <exception cref="ModelException">It would be too large.</exception>
    public Automaton Accepting(PathFormula formula)
    {
        AddState(new Way(Tableau.Normalised(formula.Conjuncts), Guard.True, Keeps: []));
        while (_ways.Count < _owed.Count)
        {
            _ways.Add(_tableau.WaysOfAll(_owed[_ways.Count]));
            foreach (var way in _ways[^1].Where(way => way.Owed.Length > 0))
                AddState(way);
        }

        var states = new AutomatonState[_owed.Count];
        var nodes = new UsedNodes(Guards);
        foreach (var component in Digraph.Components([0], state => [.. _ways[state].Select(TargetOf).OfType<int>()]))
        {
            var members = component.ToHashSet();
            var promises = PromisesOf(members);
            foreach (var state in component)
                states[state] = Finish(state, members, promises, nodes);
        }

        return new Automaton([.. _letters], [.. nodes.All], states);
    }

    private int? TargetOf(Way way) => way.Owed.Length == 0 ? null : _stateNumbers[way.Key];

    private bool StaysIn(HashSet<int> component, Way way) => TargetOf(way) is { } target && component.Contains(target);

    private void AddState(Way way)
    {
        if (_stateNumbers.TryAdd(way.Key, _owed.Count))
            _owed.Add(way.Owed);

        if (_owed.Count > Limits.AutomatonStates)
            throw TooLarge(Spelling.Count(Limits.AutomatonStates, "state"));
    }

    // Those that a run within the component might put off, which become its marks. Null if it has no accepting cycle.
    private PathFormula[]? PromisesOf(HashSet<int> component)
    {
        var within = component.SelectMany(state => _ways[state]).Where(way => StaysIn(component, way)).ToList();
        PathFormula[] promises =
        [
            .. within.SelectMany(way => way.Keeps.Keys.Where(each => way.Keeping(each) != way.Guard)).Distinct(),
        ];
        bool CanBeKept(PathFormula promise) => within.Exists(way => way.Keeping(promise) != Guard.False);
        if (within.Count == 0 || !promises.All(CanBeKept))
            return null;

        return promises.Length <= Limits.AutomatonMarks
            ? promises
            : throw TooLarge($"{Limits.AutomatonMarks} things that must all happen again and again");
    }

    private AutomatonState Finish(int state, HashSet<int> component, PathFormula[]? promises, UsedNodes nodes)
    {
        AutomatonMove MoveFor(Way way)
        {
            var marks = promises is not null && StaysIn(component, way) ? promises.Select(way.Keeping) : [];
            return new AutomatonMove(TargetOf(way), nodes.Keep(way.Guard), [.. marks.Select(nodes.Keep)]);
        }

        var done = _ways[state].Find(way => way.Owed.Length == 0)?.Guard ?? Guard.False;
        return new AutomatonState(
            Accepts: nodes.Keep(Guards.ForAll(letter => _letters[letter].DependsOnStep, done)),
            AcceptsEnd: nodes.Keep(_tableau.AllAtRest(_owed[state])),
            Moves: [.. _ways[state].Select(MoveFor)],
            IsRecurrent: promises is not null
        );
    }

    private void Spend()
    {
        WorkBudget.Check();
        if (++_work > Limits.AutomatonWork || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw TooLarge(Spelling.Count(Limits.AutomatonWork, "operation"));
    }

    private ModelException TooLarge(string limit) =>
        new(_at, $"the automaton for this formula passes the limit of {limit}; {Advice}");

    /// <summary>The nodes that the automaton needs, numbered anew.</summary>
    private sealed class UsedNodes(Guards guards)
    {
        private readonly Dictionary<Guard, Guard> _kept = new()
        {
            [Guard.False] = Guard.False,
            [Guard.True] = Guard.True,
        };

        public List<GuardNode> All { get; } = [guards[Guard.False], guards[Guard.True]];

        public Guard Keep(Guard guard)
        {
            if (_kept.TryGetValue(guard, out var known))
                return known;

            var (letter, ifFalse, ifTrue) = guards[guard];
            All.Add(new GuardNode(letter, Keep(ifFalse), Keep(ifTrue)));
            return _kept[guard] = new Guard(All.Count - 1);
        }
    }
}
