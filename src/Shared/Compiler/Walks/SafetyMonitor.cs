using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Products;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Solving;

namespace GlobalVars.Compiler.Walks;

/// <summary>
/// Follows one safety prop along a run. It keeps the equations that are <i>due</i>: those that must hold in the present
/// state if the prop holds. For one thread at a time.
/// </summary>
internal sealed unsafe class SafetyMonitor(JobProgram program, int property)
{
    private readonly EquationSystem _system = program.Equations!;
    private readonly Dictionary<EquationId, Duty> _duties = [];
    private readonly Dictionary<EquationId, Test> _tests = [];
    private readonly Dictionary<int, LabelFilter> _filters = [];
    private List<Duty> _due = [];
    private List<Duty> _dueNext = [];

    // Counts the states, so that a duty knows whether it is listed for the present one.
    private long _now;

    public int Property => property;

    /// <summary>The equation that has failed, or the atom that is a run-time error.</summary>
    public EquationId Culprit { get; private set; }

    public void Start() => Restore([(ulong)_system.Properties[property].Root.Value]);

    /// <param name="due">The numbers of the equations.</param>
    public void Restore(ReadOnlySpan<ulong> due)
    {
        _now++;
        _due.Clear();
        foreach (var number in due)
            Add(DutyFor(new EquationId((int)number)), _due);
    }

    /// <summary>Appends in order the numbers of what would be due after an edge, once this state is judged.</summary>
    public void ListDueAfter(LabelId label, List<ulong> numbers)
    {
        var first = numbers.Count;
        foreach (var duty in _due)
        {
            foreach (var box in duty.Boxes)
            {
                var body = (ulong)box.Body.Value;
                if (box.Labels.Matches(label) && numbers.IndexOf(body, first) < 0)
                    numbers.Add(body);
            }
        }

        CollectionsMarshal.AsSpan(numbers)[first..].Sort();
    }

    /// <summary>Whether a state meets what is due, as a <see cref="StateTest"/> would say it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Judge(ulong* state, Successors steps)
    {
        for (var i = 0; i < _due.Count; i++)
        {
            var duty = _due[i];
            foreach (var test in duty.Tests)
            {
                if (Evaluate(test, state, steps) is not StateTest.True and var value)
                    return value;
            }

            foreach (var (escape, otherwise) in duty.Escapes)
            {
                var value = Evaluate(escape, state, steps);
                if (value == StateTest.Fault && SurelyDependsOnFault(otherwise, state, steps))
                    return value;
                if (value == StateTest.False)
                    Add(DutyFor(otherwise), _due);
            }
        }

        return StateTest.True;
    }

    /// <summary>Goes on to the next state, once this one is judged.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Follow(LabelId label)
    {
        if (_due is not [{ IsInvariant: true }])
            PassOn(label);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PassOn(LabelId label)
    {
        _now++;
        _dueNext.Clear();
        foreach (var duty in CollectionsMarshal.AsSpan(_due))
        {
            foreach (var box in duty.Boxes)
            {
                if (box.Labels.Matches(label))
                    Add(box.Next ??= DutyFor(box.Body), _dueNext);
            }
        }

        (_due, _dueNext) = (_dueNext, _due);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(Duty duty, List<Duty> due)
    {
        if (duty.ListedAt == _now)
            return;

        duty.ListedAt = _now;
        due.Add(duty);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Evaluate(Test test, ulong* state, Successors steps)
    {
        var value =
            test.Atom is { } atom ? atom.Evaluate(state)
            : test.Labels is { } labels ? Observe(test.Kind, labels, steps)
            : test.Tag?.Evaluate(state) ?? Join(test, state, steps);
        if (value == StateTest.False || (value == StateTest.Fault && test.Kind == EquationKind.Atom))
            Culprit = test.Equation;

        return value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Observe(EquationKind modality, LabelFilter labels, Successors steps)
    {
        var isOffered = false;
        for (var i = 0; i < steps.Count && !isOffered; i++)
            isOffered = labels.Matches(steps.Labels[i]);

        return isOffered == (modality == EquationKind.Diamond) ? StateTest.True : StateTest.False;
    }

    // An error in a disjunction counts only if the other operand fails. One walk can show that only of this state.
    private bool SurelyDependsOnFault(EquationId otherOperand, ulong* state, Successors steps)
    {
        var faulty = Culprit;
        var fails =
            Demands.IsLocal(_system, otherOperand) && Evaluate(TestFor(otherOperand), state, steps) != StateTest.True;
        Culprit = faulty;
        return fails;
    }

    // As in a check, an error counts only if the value depends on it.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private int Join(Test junction, ulong* state, Successors steps)
    {
        var (decisive, value) =
            junction.Kind == EquationKind.Or ? (StateTest.True, StateTest.False) : (StateTest.False, StateTest.True);
        var faulty = Culprit;
        foreach (var operand in junction.Operands)
        {
            var own = Evaluate(operand, state, steps);
            if (own == decisive)
                return decisive;
            if (own == StateTest.Fault)
                (value, faulty) = (own, Culprit);
        }

        Culprit = faulty;
        return value;
    }

    private Duty DutyFor(EquationId id) => _duties.TryGetValue(id, out var known) ? known : _duties[id] = NewDuty(id);

    private Duty NewDuty(EquationId id)
    {
        var (tests, escapes, boxes) = Demands.Of(_system, id);
        Test AnyOf(EquationId[] operands) => new(id, EquationKind.Or, Array.ConvertAll(operands, TestFor));
        return new Duty(
            id,
            Array.ConvertAll(tests, TestFor),
            Array.ConvertAll(escapes, escape => (AnyOf(escape.Tests), escape.Otherwise)),
            Array.ConvertAll(boxes, box => new Box(FilterFor(box), _system[box].Body))
        )
        {
            IsInvariant =
                (escapes, boxes) is ([], [var only])
                && _system[only].Body == id
                && _system.LabelSets[_system[only].LabelSet].IsEverything
                && program.Find<Product>() is null,
        };
    }

    private Test TestFor(EquationId id)
    {
        if (_tests.TryGetValue(id, out var known))
            return known;

        var equation = _system[id];
        var test = new Test(id, equation.Kind, equation.IsModality ? [] : Array.ConvertAll(equation.Operands, TestFor));
        return _tests[id] = equation switch
        {
            { Tag: { } tag } => test with { Tag = program.Graph.NewTest(tag) },
            { Kind: EquationKind.Atom } => test with { Atom = new CachedTest(program, _system.Atoms[equation.Atom]) },
            { IsModality: true } => test with { Labels = FilterFor(id) },
            _ => test,
        };
    }

    private LabelFilter FilterFor(EquationId modality)
    {
        var number = _system[modality].LabelSet;
        return _filters.TryGetValue(number, out var filter)
            ? filter
            : _filters[number] = new LabelFilter(_system.LabelSets[number], program.Labels);
    }

    /// <summary>An equation that a state decides, ready to be evaluated.</summary>
    private sealed record Test(EquationId Equation, EquationKind Kind, Test[] Operands)
    {
        public CachedTest? Atom { get; init; }

        public StateTest? Tag { get; init; }

        public LabelFilter? Labels { get; init; }
    }

    private sealed record Box(LabelFilter Labels, EquationId Body)
    {
        /// <summary>That of the body, once a step has led there.</summary>
        public Duty? Next { get; set; }
    }

    /// <summary>The <see cref="Demands"/> of an equation, ready to be evaluated.</summary>
    private sealed record Duty(
        EquationId Equation,
        Test[] Tests,
        (Test Escape, EquationId Otherwise)[] Escapes,
        Box[] Boxes
    )
    {
        /// <summary>Whether it is all that is due after any edge.</summary>
        public bool IsInvariant { get; init; }

        public long ListedAt { get; set; }
    }
}
