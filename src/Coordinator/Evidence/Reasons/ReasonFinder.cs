using System.Collections.Immutable;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Solving;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Evidence.Reasons;

/// <summary>
/// Finds the clause of a prop that a counterexample refutes. It follows the equations along the walk as the search for
/// evidence did, and enters a clause where it comes to that one's equation. The clause that it is in at the end is at
/// fault. So for <c>forall i . [true*.ask(i)] happens(answer)</c>, whose instances share their last equations, only an
/// <c>i</c> that the walk has asked for gets there.
/// </summary>
internal sealed class ReasonFinder
{
    // Past so many pairs of an equation and a position, no reason is given.
    private const int MostWork = 20_000_000;

    private readonly JobProgram _program;
    private readonly EquationSystem _system;
    private readonly EvidenceMap _map;
    private readonly WalkFacts _facts;
    private readonly EquationId? _end;
    private int _work;

    private ReasonFinder(JobProgram program, Walk walk, EquationId? end)
    {
        _program = program;
        _system = program.Equations!;
        _map = program.Evidence(SearchGoal.Counterexample);
        _facts = new WalkFacts(program, walk);
        _end = end;
    }

    /// <summary>What to do at a disjunction with another part that may hold, for all that the walk shows.</summary>
    private enum InDoubt
    {
        Stop,
        GoOn,
    }

    /// <summary>Null if there is no more to say than that the prop fails.</summary>
    /// <param name="root">The form of the prop that the walk refutes.</param>
    /// <param name="walk">Of the real model.</param>
    /// <param name="end">An equation that is known to be false at its end.</param>
    public static Reason? Find(JobProgram program, PropertyRoot property, EquationId root, Walk walk, EquationId? end)
    {
        if (Array.Find(property.Clauses, clause => clause.Equation == root) is not { } whole)
            return null;

        try
        {
            return DeepStack.Run(() => new ReasonFinder(program, walk, end).Find(whole));
        }
        catch (ModelException)
        {
            // Some part of a condition is too large to be worked out by itself.
            return null;
        }
    }

    // Of the clauses that only a doubtful way leads to, one is at fault. So if they all say the same, that is true.
    private Reason? Find(Clause whole)
    {
        foreach (var certain in Search(whole, InDoubt.Stop))
            return certain;

        var possible = Search(whole, InDoubt.GoOn).DistinctBy(reason => Because.Of(reason)?.Text).Take(2).ToList();
        return possible is [var only] && _work < MostWork ? only : null;
    }

    // Position by position. Within one it is depth-first, so that the first of several conjuncts is found first.
    private IEnumerable<Reason?> Search(Clause whole, InDoubt inDoubt)
    {
        var inLoop = new HashSet<(Scope, EquationId, int Position)>();
        var seen = new HashSet<(Scope, EquationId)>();
        List<(Scope Scope, EquationId Id)> here = [(new Scope(whole, outer: null), whole.Equation!.Value)];
        List<(Scope Scope, EquationId Id)> next = [];
        var pending = new Stack<(Scope Scope, EquationId Id)>();
        for (var position = 0; here.Count > 0 && _work < MostWork; position = _facts.After(position) ?? 0)
        {
            seen.Clear();
            for (var i = here.Count - 1; i >= 0; i--)
                pending.Push(here[i]);

            for (; pending.TryPop(out var top); _work++)
            {
                WorkBudget.Check();
                var (scope, id) = (top.Scope.Around(top.Id), top.Id);
                if (!(_facts.IsAtEnd(position) ? inLoop.Add((scope, id, position)) : seen.Add((scope, id))))
                    continue;
                if (IsAtFault(scope.Clause, id, position))
                    yield return ReasonIn(scope, id, position);
                else
                    Follow(scope, id, position, inDoubt, pending, next);
            }

            (here, next) = (next, here);
            next.Clear();
        }
    }

    private void Follow(
        Scope scope,
        EquationId id,
        int position,
        InDoubt inDoubt,
        Stack<(Scope, EquationId)> pending,
        List<(Scope, EquationId)> afterStep
    )
    {
        var equation = _system[id];
        var ways = scope.Clause.Kind is ClauseKind.Ltl or ClauseKind.Refines ? [] : _map.Next(id) ?? [];
        if (equation.Moves && ways.Length > 0 && _facts.Takes(equation.LabelSet, position))
            afterStep.Add((scope, equation.Body));

        if (equation.Moves || (equation.Kind == EquationKind.Or && _facts.ValueOf(id, position) == true))
            return;

        bool IsUnknownPart(EquationId operand) => scope.HasPart(operand) && _facts.ValueOf(operand, position) is null;
        var mindsDoubts = equation.Kind == EquationKind.Or && inDoubt == InDoubt.Stop;
        var unknown = mindsDoubts ? Array.FindAll(equation.Operands, IsUnknownPart) : [];
        for (var i = ways.Length - 1; i >= 0; i--)
        {
            if (!unknown.AsSpan().ContainsAnyExcept(ways[i]))
                pending.Push((scope, ways[i]));
        }
    }

    private bool IsAtFault(Clause clause, EquationId id, int position)
    {
        // The walk has none of a watcher's states, and only one watcher leads to its end.
        if (clause.Kind is ClauseKind.Ltl or ClauseKind.Refines)
            return _end is { } end && _system.Reachable([id]).Contains(end);
        if (!_facts.IsAtEnd(position))
            return false;

        // Under symmetry, the end may be another instance than the one that fails in the real state.
        if (id == _end)
            return _facts.ValueOf(id, position) != true;

        // One false part of a disjunction would not say why that is false.
        var needsNoProof = _map.Next(id) is null || _system.IsObserved(id) || _system[id].Kind == EquationKind.Or;
        var canEndHere = _facts.Walk.LoopStart is null && needsNoProof;
        return canEndHere && _facts.ValueOf(id, position) == false;
    }

    private Reason? ReasonIn(Scope scope, EquationId id, int position)
    {
        var conjuncts = _system[id].Kind == EquationKind.And ? _system[id].Operands : [];
        foreach (var conjunct in conjuncts.Where(each => _facts.ValueOf(each, position) == false))
            return ReasonIn(scope.Around(conjunct), conjunct, position);

        var (clause, instances) = (scope.Clause, scope.Instances);
        var isPositive = clause.Polarity == Polarity.Positive;
        var equation = _system[id];
        Reason Says(string text) => new(instances, text);

        switch (clause.Kind)
        {
            case ClauseKind.Condition when scope.Outer is { Clause.Kind: ClauseKind.Modal } && IsLiteral(clause):
                return position > 0
                    ? Says($"{_program.Labels.Spell(_facts.Walk.Labels[^1])} must not come here")
                    : null;
            case ClauseKind.Condition:
                return _facts.ConditionsAt(position).For(clause, instances);
            case ClauseKind.Happens when isPositive:
                return Says($"{_facts.SpellLabels(clause.LabelSet!.Value)} never comes");
            case ClauseKind.Inevitably when clause.Parts is [var goal] && isPositive:
                return Says($"{_facts.Spell(goal, instances)} never becomes {Word(goal.Polarity)}");
            case ClauseKind.Ltl when isPositive:
                return new PathReasons(_facts).For(clause.Parts[0], instances);
            case ClauseKind.Modal when equation.Kind == EquationKind.Diamond && _system.IsObserved(id):
                var isDeadlock = _system.LabelSets[equation.LabelSet].IsEverything;
                return Says(
                    isDeadlock ? "no step is possible" : $"{_facts.SpellLabels(equation.LabelSet)} is not possible"
                );
            case ClauseKind.Modal when equation.Kind == EquationKind.Box && _system.IsObserved(id):
                return Says($"{_facts.SpellLabels(equation.LabelSet)} is possible");
            case var _ when scope.Outer is null:
                return null;
            default:
                var conditions =
                    from part in clause.Kind == ClauseKind.Any ? clause.Parts : []
                    where part.Condition is not null
                    select ConditionReasons.Filled(part.Condition!, [.. instances, .. part.Instances]);
                var values = _facts.ConditionsAt(position).ValuesReadBy(conditions);
                return Says($"{_facts.Spell(clause, instances)} is {Word(clause.Polarity.Flipped())}{values}");
        }
    }

    private static bool IsLiteral(Clause condition) => condition.Condition!.IsConstant;

    private static string Word(Polarity value) => value == Polarity.Positive ? "true" : "false";

    /// <summary>A clause, and the way to it from the whole prop.</summary>
    private sealed class Scope(Clause clause, Scope? outer)
    {
        private readonly Dictionary<EquationId, Scope> _around = [];

        public Clause Clause => clause;

        public Scope? Outer => outer;

        public ImmutableList<Instance> Instances => field ??= (outer?.Instances ?? []).AddRange(clause.Instances);

        private Dictionary<EquationId, Scope> Parts =>
            field ??= clause
                .Parts.Where(part => part.Equation is not null)
                .ToDictionary(part => part.Equation!.Value, part => new Scope(part, this));

        // The equations of a fixpoint lead back to it, from anywhere in its body.
        private ImmutableDictionary<EquationId, Scope> Enclosing =>
            field ??= (outer?.Enclosing ?? []).SetItem(clause.Equation!.Value, this);

        public bool HasPart(EquationId id) => Parts.ContainsKey(id);

        /// <summary>The innermost clause that an equation belongs to, when it is met in this one.</summary>
        public Scope Around(EquationId id)
        {
            if (_around.TryGetValue(id, out var known))
                return known;

            var scope = Enclosing.GetValueOrDefault(id, this);
            while (scope.Parts.TryGetValue(id, out var part))
                scope = part;

            return _around[id] = scope;
        }
    }
}
