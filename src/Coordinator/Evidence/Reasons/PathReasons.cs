using System.Collections.Immutable;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Evidence.Reasons;

/// <summary>
/// Says why a path breaks the body of an <c>ltl</c>, by evaluating its clauses there. What depends on steps after the
/// end of a path that could go on is taken to be as the prop needs it.
/// </summary>
internal sealed class PathReasons(WalkFacts facts)
{
    // Past so many pairs of a clause and a position, no reason is given.
    private const long MostWork = 2_000_000;

    private readonly Dictionary<Clause, bool[]> _met = new(ReferenceEqualityComparer.Instance);
    private readonly ConditionReasons?[] _conditions = new ConditionReasons?[facts.Positions];

    // A path that has stopped stays in its last state.
    private readonly bool _isEndless =
        facts.Walk.LoopStart is not null || facts.Walk.Ending?.Kind == EndingKind.Stopped;

    /// <summary>Null if no part is plainly at fault.</summary>
    public Reason? For(Clause body, ImmutableList<Instance> instances) =>
        SizeOf(body) * facts.Positions <= MostWork && !Met(body, instances)[0]
            ? For(body, instances, position: 0)
            : null;

    private static long SizeOf(Clause clause) => 1 + clause.Parts.Sum(SizeOf);

    private static bool IsAlways(Clause clause) =>
        (clause.Kind, clause.Polarity)
            is
                (ClauseKind.Always, Polarity.Positive)
                or
                (ClauseKind.Eventually, Polarity.Negative);

    private static bool IsTemporal(Clause clause) => clause.Kind >= ClauseKind.Always || clause.Parts.Any(IsTemporal);

    private Reason For(Clause clause, ImmutableList<Instance> outer, int position)
    {
        var instances = outer.AddRange(clause.Instances);
        bool Fails(Clause part, int at) => !Met(part, instances)[at];

        switch (clause.Kind)
        {
            case ClauseKind.Condition:
                var reason = ConditionsAt(position).For(clause, instances);
                return reason with { Text = When(position) + reason.Text };
            case ClauseKind.All:
                return For(clause.Parts.First(part => Fails(part, position)), instances, position);
            case ClauseKind.Any when Array.FindAll(clause.Parts, IsTemporal) is [var consequence]:
                return For(consequence, instances, position);
            case ClauseKind.Next:
                return For(clause.Parts[0], instances, After(position)!.Value);
            case ClauseKind.Always or ClauseKind.Eventually when IsAlways(clause):
                return For(clause.Parts[0], instances, Later(position).First(at => Fails(clause.Parts[0], at)));
            case ClauseKind.Always or ClauseKind.Eventually when IsAlways(clause.Parts[0]):
                return For(clause.Parts[0], instances, facts.Walk.LoopStart ?? facts.Walk.Length);
            case ClauseKind.Always or ClauseKind.Eventually:
                return new Reason(instances, Never(clause.Parts[0], instances, position));
            default:
                var value = clause.Polarity == Polarity.Positive ? "false" : "true";
                return new Reason(instances, $"{When(position)}{facts.Spell(clause, instances)} is {value}");
        }
    }

    private string Never(Clause goal, ImmutableList<Instance> instances, int position)
    {
        var since = position == 0 ? "" : $"after step {position}, ";
        return (goal.Kind, goal.Polarity) switch
        {
            (ClauseKind.Step, Polarity.Positive) => $"{since}{facts.SpellLabels(goal.LabelSet!.Value)} never comes",
            (_, Polarity.Positive) => $"{since}{facts.Spell(goal, instances)} never becomes true",
            _ => $"{since}{facts.Spell(goal, instances)} never becomes false",
        };
    }

    // The last state is shown in any case.
    private string When(int position) =>
        position == facts.Walk.Length ? ""
        : position == 0 ? "at first, "
        : $"after step {position}, ";

    private int? After(int position) => facts.After(position) ?? (_isEndless ? position : null);

    // Each position from this one on, once.
    private IEnumerable<int> Later(int position)
    {
        var rest = Enumerable.Range(position, facts.Positions - position);
        return facts.Walk.LoopStart is { } start && start < position
            ? rest.Concat(Enumerable.Range(start, position - start))
            : rest;
    }

    private ConditionReasons ConditionsAt(int position) => _conditions[position] ??= facts.ConditionsAt(position);

    // By position: whether the clause may be as the prop needs it.
    private bool[] Met(Clause clause, ImmutableList<Instance> outer)
    {
        if (_met.TryGetValue(clause, out var known))
            return known;

        var instances = outer.AddRange(clause.Instances);
        var parts = Array.ConvertAll(clause.Parts, part => Met(part, instances));
        var isPositive = clause.Polarity == Polarity.Positive;
        bool First(int at) => parts[0][at];
        bool Last(int at) => parts[^1][at];

        return _met[clause] = (clause.Kind, isPositive) switch
        {
            (ClauseKind.All, _) => Everywhere(at => parts.All(part => part[at])),
            (ClauseKind.Any, _) => Everywhere(at => parts.Any(part => part[at])),
            (ClauseKind.Next, _) => Everywhere(at => After(at) is not { } next || First(next)),
            (ClauseKind.Always or ClauseKind.Eventually, _) when IsAlways(clause) => Fixpoint(true, (at, later) =>
                First(at) && later
            ),
            (ClauseKind.Always or ClauseKind.Eventually, _) => Fixpoint(false, (at, later) => First(at) || later),
            (ClauseKind.Until or ClauseKind.Unless, true) => Fixpoint(clause.Kind == ClauseKind.Unless, (at, later) =>
                Last(at) || (First(at) && later)
            ),
            (ClauseKind.Until or ClauseKind.Unless, false) => Fixpoint(clause.Kind == ClauseKind.Until, (at, later) =>
                Last(at) && (First(at) || later)
            ),
            _ => Everywhere(at => IsLeafMet(clause, instances, at) != false),
        };
    }

    private bool? IsLeafMet(Clause leaf, ImmutableList<Instance> instances, int position)
    {
        var looksAhead = leaf.Kind == ClauseKind.Step || leaf.Condition?.ReadsNextState == true;
        if (looksAhead && After(position) is null)
            return null;
        if (leaf.Kind == ClauseKind.Condition)
            return ConditionsAt(position).IsMet(leaf, instances);

        var labels = leaf.LabelSet!.Value;
        var value = leaf.Kind == ClauseKind.Step ? facts.Takes(labels, position) : facts.Enables(labels, position);
        return value is null ? null : value == (leaf.Polarity == Polarity.Positive);
    }

    private bool[] Everywhere(Func<int, bool> isMet)
    {
        var values = new bool[facts.Positions];
        for (var position = 0; position < values.Length; position++)
        {
            WorkBudget.Check();
            values[position] = isMet(position);
        }

        return values;
    }

    // Going back twice carries each value once round the loop.
    private bool[] Fixpoint(bool start, Func<int, bool, bool> fromLater)
    {
        var values = Everywhere(_ => start);
        for (var pass = 0; pass < 2; pass++)
        {
            for (var position = values.Length - 1; position >= 0; position--)
                values[position] = fromLater(position, After(position) is not { } next || values[next]);
        }

        return values;
    }
}
