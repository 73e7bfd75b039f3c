using System.Collections.Immutable;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Solving;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Coordinator.Evidence.Reasons;

/// <summary>What the states and steps of a walk of the real model show by themselves, by their positions.</summary>
internal sealed unsafe class WalkFacts(JobProgram program, Walk walk)
{
    // How far it looks beside the walk: from one state, and in all.
    private const int MostStepsAhead = 8;
    private const int MostStatesAhead = 200_000;

    private readonly EquationSystem _system = program.Equations!;

    // Null for an .aut file, which has no variables, and whose edges only the shards know.
    private readonly LoweredModel? _model = program.Sources[0].AsModel();
    private readonly Dictionary<int, LabelFilter> _filters = [];
    private readonly Dictionary<int, StateTest> _atoms = [];
    private readonly Dictionary<EquationId, int> _depths = [];
    private readonly Successors _steps = new();
    private int _statesAhead;

    public Walk Walk => walk;

    /// <summary>The last state of a loop is its first.</summary>
    public int Positions => walk.Length + (walk.LoopStart is null ? 1 : 0);

    private StateSpace Space => field ??= program.Sources[0].NewOwnSpace();

    /// <summary>Null at the end of a walk without a loop.</summary>
    public int? After(int position) => position + 1 < Positions ? position + 1 : walk.LoopStart;

    /// <summary>Whether it is the last, or in the loop.</summary>
    public bool IsAtEnd(int position) => position >= (walk.LoopStart ?? walk.Length);

    public bool Takes(int labelSet, int position) =>
        position < walk.Length && FilterFor(labelSet).Matches(walk.Labels[position]);

    /// <summary>Null if that is not known.</summary>
    public bool? Enables(int labelSet, int position) =>
        TargetsOf(walk.States[position], labelSet)?.Count is { } count ? count > 0 : null;

    /// <summary>Null unless the state decides it, with the states within a few steps.</summary>
    public bool? ValueOf(EquationId id, int position) => ValueIn(walk.States[position], id);

    /// <summary>The next state of a walk that ends is its last once more.</summary>
    public ConditionReasons ConditionsAt(int position)
    {
        Datum[] ValuationAt(int place) => _model?.Decode(walk.States[place]).Valuation ?? [];

        var valuations = ValuationAt(position).Concat(ValuationAt(After(position) ?? position));
        return new ConditionReasons(_model?.Model ?? new Model(), [.. valuations]);
    }

    /// <summary>A clause as it is written, but with values for the names in a condition or a label set.</summary>
    public string Spell(Clause clause, ImmutableList<Instance> instances) =>
        clause switch
        {
            { Condition: { } e } => ExprPrinter.Print(ConditionReasons.Filled(e, instances)),
            { LabelSet: { } number } => $"{clause.Kind.Word()}({_system.LabelSets[number].Spell()})",
            _ => string.Join(' ', clause.At.Text.Split('\n').Select(line => line.Split('%')[0].Trim())),
        };

    /// <summary>Such as "enter(1)", or "a step" for all.</summary>
    public string SpellLabels(int labelSet) =>
        _system.LabelSets[labelSet] is { IsEverything: false } labels ? labels.Spell() : "a step";

    private static bool? Joined(IEnumerable<bool?> operands, bool decisive)
    {
        bool? value = !decisive;
        foreach (var operand in operands)
        {
            if (operand == decisive)
                return decisive;

            value = operand is null ? null : value;
        }

        return value;
    }

    private bool? ValueIn(ulong[] state, EquationId id)
    {
        var equation = _system[id];
        if (equation.Kind is EquationKind.And or EquationKind.Or)
            return Joined(equation.Operands.Select(each => ValueIn(state, each)), equation.Kind == EquationKind.Or);
        if (equation.IsModality)
            return ValueOfModality(state, id);
        if (!_system.IsObserved(id) || equation.Tag is not null)
            return null;

        if (!_atoms.TryGetValue(equation.Atom, out var test))
            test = _atoms[equation.Atom] = program.Sources[0].NewTest(_system.Atoms[equation.Atom]);

        fixed (ulong* words = state)
            return test.Evaluate(words) is not StateTest.Fault and var value ? value == StateTest.True : null;
    }

    private bool? ValueOfModality(ulong[] state, EquationId id)
    {
        var isDiamond = _system[id].Kind == EquationKind.Diamond;
        if (_system.IsObserved(id))
            return TargetsOf(state, _system[id].LabelSet) is { } steps ? (steps.Count > 0) == isDiamond : null;

        var isNear = !program.Labels.HasSetEdges && DepthOf(id) <= MostStepsAhead && _statesAhead < MostStatesAhead;
        if (!isNear || TargetsOf(state, _system[id].LabelSet) is not { } targets)
            return null;

        _statesAhead += 1 + targets.Count;
        return Joined(targets.Select(target => ValueIn(target, _system[id].Body)), decisive: isDiamond);
    }

    private int DepthOf(EquationId id) =>
        _depths.TryGetValue(id, out var depth) ? depth : _depths[id] = _system.ModalDepth(id);

    // Null if they are not known.
    private List<ulong[]>? TargetsOf(ulong[] state, int labelSet)
    {
        if (_model is null || _system.LabelSets[labelSet].Leaves.Any(leaf => leaf.IsOfProduct))
            return null;

        _steps.Clear();
        fixed (ulong* words = state)
        {
            if (!Space.Expand(words, _steps))
                return null;
        }

        var targets = new List<ulong[]>();
        for (var steps = new SuccessorCursor(_steps, _model.Shape); steps.MoveNext(); )
        {
            if (FilterFor(labelSet).Matches(steps.Label))
                targets.Add(steps.Target.ToArray());
        }

        return targets;
    }

    private LabelFilter FilterFor(int labelSet) =>
        _filters.TryGetValue(labelSet, out var filter)
            ? filter
            : _filters[labelSet] = new LabelFilter(_system.LabelSets[labelSet], program.Labels);
}
