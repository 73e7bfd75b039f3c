using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Solving;

namespace GlobalVars.Coordinator.Evidence;

/// <summary>
/// Tells whether a counterexample refutes its formula by itself, or is only one branch of the refutation. It solves the
/// equations on the path alone, and takes as true whatever depends on a step that the path does not follow.
/// </summary>
internal sealed class PathProof
{
    // Past this many evaluations, the path counts as one branch.
    private const long MostWork = 20_000_000;

    private readonly JobProgram _program;
    private readonly EquationSystem _system;
    private readonly Lasso _lasso;

    // By position. An .aut file has neither.
    private readonly List<Datum[]> _valuations = [];
    private readonly List<LabelId[]?> _transitions = [];

    private readonly Dictionary<EquationId, bool[]> _values = [];
    private readonly Dictionary<int, LabelFilter> _filters = [];
    private long _work;

    private PathProof(JobProgram program, Lasso lasso)
    {
        _program = program;
        _system = program.Equations!;
        _lasso = lasso;
        new Replay(program).Visit(lasso.Walk, Note);
    }

    // The last state of a loop is its first.
    private int Positions => _lasso.Walk.Length + (_lasso.LoopStart is null ? 1 : 0);

    public static bool Refutes(JobProgram program, EquationId root, Lasso lasso) =>
        DeepStack.Run(() =>
        {
            var proof = new PathProof(program, lasso);
            proof.Solve(proof._system.Reachable([root]));
            return proof._work <= MostWork && !proof._values[root][0];
        });

    private void Note(Station station)
    {
        var transitions = station
            .Options?.Select(step => (Label: Replay.LabelOf(_program, station.State, step), step.Target()))
            .Distinct();
        _valuations.Add(station.State.Valuation);
        _transitions.Add(transitions?.Select(transition => transition.Label).ToArray());
    }

    private void Solve(HashSet<EquationId> unsolved)
    {
        foreach (
            var component in Digraph.Components(unsolved.Order(), id =>
                Array.FindAll(_system.Operands(id), unsolved.Contains)
            )
        )
        {
            var outermost = component.FirstOrDefault(id => _system[id].IsFixpoint, component[0]);
            if (!_system[outermost].IsFixpoint)
            {
                _values[outermost] = Evaluate(outermost);
                continue;
            }

            var next = Enumerable.Repeat(_system[outermost].Kind == EquationKind.Greatest, Positions).ToArray();
            do
            {
                _values[outermost] = next;
                Solve([.. component.Where(id => id != outermost)]);
                next = Evaluate(outermost);
            } while (_work <= MostWork && !next.SequenceEqual(_values[outermost]));
        }
    }

    private bool[] Evaluate(EquationId id)
    {
        WorkBudget.Check();
        _work += Positions;
        return _work > MostWork
            ? new bool[Positions]
            : [.. Enumerable.Range(0, Positions).Select(position => MayHold(id, position))];
    }

    private bool MayHold(EquationId id, int position)
    {
        var equation = _system[id];
        return equation.Kind switch
        {
            EquationKind.Atom when equation.Tag is not null => id != _lasso.End || position != Positions - 1,
            EquationKind.Diamond when _system.LabelSets[equation.LabelSet].Kind == PatternKind.Watched => true,
            EquationKind.Atom => new Evaluation(_valuations[position]).TryOf(_system.Atoms[equation.Atom]) != 0,
            EquationKind.And => equation.Operands.All(operand => _values[operand][position]),
            EquationKind.Or or EquationKind.Least or EquationKind.Greatest => equation.Operands.Any(operand =>
                _values[operand][position]
            ),
            EquationKind.NoFairCycle => id != _lasso.End || position != _lasso.LoopStart,
            EquationKind.FairCycle => true,
            _ => MayHoldAfterStep(equation, position),
        };
    }

    private bool MayHoldAfterStep(Equation equation, int position)
    {
        if (!_filters.TryGetValue(equation.LabelSet, out var labels))
            labels = _filters[equation.LabelSet] = new LabelFilter(
                _system.LabelSets[equation.LabelSet],
                _program.Labels
            );

        var isFollowed = position < _lasso.Walk.Length && labels.Matches(_lasso.Walk.Labels[position]);
        var next = position + 1 < Positions ? position + 1 : _lasso.LoopStart ?? position;
        var failsNext = isFollowed && !_values[equation.Body][next];
        var steps = _transitions.ElementAtOrDefault(position)?.Count(labels.Matches);
        if (equation.Kind != EquationKind.Diamond)
            return !failsNext && !(equation.Kind == EquationKind.Box && equation.Body == EquationId.False && steps > 0);

        return steps != 0 && !(steps == 1 && failsNext);
    }
}
