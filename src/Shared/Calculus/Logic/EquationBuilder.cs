using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Logic;

/// <summary>Expands formulas into equations: negations go to the atoms, and quantifiers and regular paths are written out.</summary>
internal sealed class EquationBuilder
{
    private readonly List<Equation> _nodes = [new(NodeKind.And, []), new(NodeKind.Or, [])];
    private readonly Dictionary<string, int> _shared = [];
    private readonly Dictionary<Expr, int> _atoms = [];
    private readonly Dictionary<string, int> _labelSetNumbers = [];
    private readonly List<LabelPattern> _labelSets = [];
    private readonly Dictionary<int, int> _fixpoints = [];
    private readonly Substitution _values = new();
    private Location _at;

    /// <summary>What each <c>set</c> does, by the number of its label set.</summary>
    public Dictionary<int, CellUpdate[]> Updates { get; } = [];

    public EquationSystem Build(IEnumerable<Property> properties)
    {
        (string, int)[] roots = [.. properties.Select(p => (p.Name, Node(p.Formula, true)))];
        Anchors.AddTo(_nodes);
        return new EquationSystem(
            [.. _nodes],
            [.. _atoms.OrderBy(a => a.Value).Select(a => a.Key)],
            [.. _labelSets],
            roots
        );
    }

    private int Node(Formula f, bool positive)
    {
        _values.Spend(1, _at = f.At);
        switch (f)
        {
            case Formula.Check check:
                var condition = _values.Apply(check.Condition);
                if (!positive)
                    condition = Folding.Strict(Op.Not, Sort.Bool, [condition], f.At);
                if (condition.IsConstant)
                    return condition.Value == 1 ? EquationSystem.True : EquationSystem.False;
                _atoms.TryAdd(condition, _atoms.Count);
                return Share(new Equation(NodeKind.Atom, [], _atoms[condition]));
            case Formula.Not not:
                return Node(not.Operand, !positive);
            case Formula.Junction junction:
                return Junction(junction.All == positive, junction.Operands.Select(o => Node(o, positive)));
            case Formula.Quantified q:
                return Junction(
                    q.All == positive,
                    _values.Over(q.Slot, Constant(q.Low), Constant(q.High), f.At, () => Node(q.Body, positive))
                );
            case Formula.Modal modal:
                return Path(modal.Path, modal.Box == positive, Node(modal.Body, positive));
            case Formula.Set set:
                return Set(set, positive);
            case Formula.Fixpoint fixpoint:
                return Fixpoint(fixpoint.Greatest == positive, self =>
                {
                    _fixpoints[fixpoint.Slot] = self;
                    return Node(fixpoint.Body, positive);
                });
            default:
                return _fixpoints[((Formula.Recursion)f).Slot];
        }
    }

    private int Path(RegularPath path, bool box, int then)
    {
        _values.Spend(1, _at);
        return path switch
        {
            RegularPath.Step step => Share(
                new Equation(box ? NodeKind.Box : NodeKind.Diamond, [then], Number(Ground(step.Labels)))
            ),
            RegularPath.Sequence sequence => Enumerable
                .Reverse(sequence.Parts)
                .Aggregate(then, (rest, part) => Path(part, box, rest)),
            RegularPath.Either either => Junction(
                box,
                [.. either.Options.Select(option => Path(option, box, then))],
                keepConstants: true
            ),
            RegularPath.Repeat { AtLeastOnce: true } plus => Fixpoint(box, self =>
                Path(plus.Body, box, Junction(box, [then, self]))
            ),
            _ => Fixpoint(box, self =>
                Junction(box, [then, Path(((RegularPath.Repeat)path).Body, box, self)], keepConstants: true)
            ),
        };
    }

    private int Set(Formula.Set set, bool positive)
    {
        var updates = new List<(Variable Variable, CellUpdate Update)>();
        foreach (var (variable, indices, value) in set.Updates)
        {
            var cell = Evaluation.Constants.Cell(variable, Array.ConvertAll(indices, _values.Apply));
            updates.RemoveAll(earlier => earlier.Update.Cell == cell);
            updates.Add(
                (
                    variable,
                    new CellUpdate(
                        cell,
                        Evaluation.Constants.In(variable.Domain, _values.Apply(value), variable.Spell(cell))
                    )
                )
            );
        }
        var spelling = CellUpdate.Spell(updates.Select(u => (u.Variable, u.Update)));
        var labels = Number(new LabelPattern(PatternKind.SetEdge, [], spelling));
        Updates[labels] = [.. updates.Select(u => u.Update)];
        return Share(new Equation(NodeKind.Set, [Node(set.Body, positive)], labels));
    }

    // It reads operands only up to a constant that decides it, so 'i < N => [a(i + 1)]f' never grounds a(N + 1).
    private int Junction(bool all, IEnumerable<int> operands, bool keepConstants = false)
    {
        var (neutral, decisive) = all
            ? (EquationSystem.True, EquationSystem.False)
            : (EquationSystem.False, EquationSystem.True);
        var kept = new List<int>();
        foreach (var operand in operands)
        {
            if (operand == decisive && !keepConstants)
                return decisive;
            if (operand != neutral)
                kept.Add(operand);
        }
        return kept.Distinct().ToArray() switch
        {
            [] => neutral,
            [var only] => only,
            var several => Share(new Equation(all ? NodeKind.And : NodeKind.Or, several)),
        };
    }

    private int Fixpoint(bool greatest, Func<int, int> body)
    {
        var self = Add(new Equation(greatest ? NodeKind.Greatest : NodeKind.Least, []));
        var operand = body(self);
        _nodes[self] = _nodes[self] with { Operands = [operand] };
        return self;
    }

    private int Share(Equation node)
    {
        var key = $"{(int)node.Kind} {node.Symbol} {string.Join(' ', node.Operands)}";
        return _shared.TryGetValue(key, out var known) ? known : _shared[key] = Add(node);
    }

    private int Add(Equation node)
    {
        if (_nodes.Count == Limits.Equations)
            throw new ModelException(
                _at,
                $"the formulas expand to more than the limit of {Spelling.Count(Limits.Equations, "equation")}"
            );
        _nodes.Add(node);
        return _nodes.Count - 1;
    }

    private int Number(LabelPattern pattern)
    {
        if (_labelSetNumbers.TryAdd(pattern.Key, _labelSets.Count))
            _labelSets.Add(pattern);
        return _labelSetNumbers[pattern.Key];
    }

    private long Constant(Expr e) => Evaluation.Constants.Of(_values.Apply(e));

    private LabelPattern Ground(LabelSet labels)
    {
        _values.Spend(1, _at);
        return labels switch
        {
            LabelSet.Junction junction => new LabelPattern(
                junction.All ? PatternKind.All : PatternKind.Any,
                Array.ConvertAll(junction.Operands, Ground)
            ),
            LabelSet.Not not => new LabelPattern(PatternKind.Not, [Ground(not.Operand)]),
            LabelSet.Spelled spelled => new LabelPattern(PatternKind.Spelled, [], spelled.Text),
            LabelSet.Action a => new LabelPattern(
                PatternKind.Action,
                [],
                a.Name,
                a.Arguments?.Select((e, i) => Spell(e, a.Domains?[i], $"argument {i + 1} of {a.Name}")).ToArray()
            ),
            LabelSet.Assign a => new LabelPattern(
                PatternKind.Assign,
                [],
                a.Name,
                a.Indices?.Select((e, i) => Spell(e, a.Domains?[i], $"an index of {a.Name}")).ToArray(),
                Spell(a.Value, a.Domains?[^1], a.Name)
            ),
            _ => throw new ArgumentException("Unknown label set.", nameof(labels)),
        };
    }

    // A label that cannot exist would make a box hold for nothing, so it is an error.
    private string? Spell(Expr? e, Domain? domain, string? what) =>
        e?.Sort.Spell(domain is null ? Constant(e) : Evaluation.Constants.In(domain, _values.Apply(e), what!));
}
