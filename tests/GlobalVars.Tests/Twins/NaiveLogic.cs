using System.Collections.Immutable;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Tests.Twins;

/// <summary>
/// The semantics of formulas as in section 4.1 of the paper: each is a set of states, and a fixpoint is the limit of
/// its approximations. The graph must hold every state that a <c>set</c> leads to.
/// </summary>
internal sealed class NaiveLogic(Lts lts, NaiveFairness? fairness = null, Substitution? bound = null)
{
    private const int Never = int.MaxValue / 2;

    private readonly Substitution _values = bound ?? new();
    private readonly ImmutableHashSet<int> _all = [.. Enumerable.Range(0, lts.Steps.Count)];
    private Dictionary<Configuration, int> Numbers =>
        field ??= lts.States.Index().ToDictionary(s => s.Item, s => s.Index);

    public bool HoldsInitially(Formula formula) => Meaning(formula).IsSupersetOf(Enumerable.Range(0, lts.Starts));

    public static Formula Parse(BoundModel model, string text) => model.BindFormula(new SourceText("formula", text));

    /// <summary>Steps that give some cells each of their values. No label set matches them.</summary>
    public static Func<Configuration, IEnumerable<(string, Configuration)>> Sets(
        Model model,
        params string[] variables
    ) =>
        state =>
            from variable in model.Variables
            where variables.Contains(variable.Name)
            from cell in variable.Cells
            from value in variable.Domain.Values()
            select (
                $"set({cell} := {variable.Domain.Sort.Spell(value)})",
                state with
                {
                    Valuation = [.. state.Valuation.Select((v, c) => c == cell ? value : v)],
                }
            );

    public ImmutableHashSet<int> Meaning(Formula f) =>
        Meaning(f, ImmutableDictionary<int, ImmutableHashSet<int>>.Empty);

    /// <summary>
    /// For each state, the length of a shortest path that matches, plus the cost of the state where it ends.
    /// </summary>
    public int[] Distances(RegularPath path, int[] costs)
    {
        switch (path)
        {
            case RegularPath.Step step:
                return
                [
                    .. lts.Steps.Select(steps =>
                        steps
                            .Where(s =>
                                !s.Label.StartsWith("set(", StringComparison.Ordinal)
                                && Matches(step.Labels, s.Label, _values)
                            )
                            .Select(s => costs[s.Target] + 1)
                            .Append(Never)
                            .Min()
                    ),
                ];
            case RegularPath.Sequence sequence:
                return Enumerable.Reverse(sequence.Parts).Aggregate(costs, (after, part) => Distances(part, after));
            case RegularPath.Either either:
                return either.Options.Select(o => Distances(o, costs)).Aggregate((a, b) => [.. a.Zip(b, Math.Min)]);
            default:
                var repeat = (RegularPath.Repeat)path;
                for (var best = repeat.Repetition == Repetition.Plus ? Distances(repeat.Body, costs) : costs; ; )
                {
                    int[] better = [.. best.Zip(Distances(repeat.Body, best), Math.Min)];
                    if (better.SequenceEqual(best))
                        return best;
                    best = better;
                }
        }
    }

    public int[] Costs(IReadOnlySet<int> goals) =>
        [.. Enumerable.Range(0, lts.Steps.Count).Select(s => goals.Contains(s) ? 0 : Never)];

    private ImmutableHashSet<int> Meaning(Formula f, ImmutableDictionary<int, ImmutableHashSet<int>> fixpoints)
    {
        ImmutableHashSet<int> Join(bool all, IEnumerable<ImmutableHashSet<int>> sets) =>
            sets.Aggregate(all ? _all : [], (a, b) => all ? a.Intersect(b) : a.Union(b));
        ImmutableHashSet<int> Possibly(RegularPath path, ImmutableHashSet<int> goals) =>
            [.. Distances(path, Costs(goals)).Index().Where(d => d.Item < Never).Select(d => d.Index)];
        switch (f)
        {
            case Formula.Check check:
                var condition = _values.Apply(check.Condition);
                return
                [
                    .. _all.Where(s =>
                        new Evaluation(lts.States.ElementAtOrDefault(s)?.Valuation ?? []).Holds(condition)
                    ),
                ];
            case Formula.Not not:
                return _all.Except(Meaning(not.Operand, fixpoints));
            case Formula.Junction junction:
                return Join(
                    junction.Connective == Connective.And,
                    junction.Operands.Select(o => Meaning(o, fixpoints))
                );
            case Formula.Quantified q:
                return Join(
                    q.Connective == Connective.And,
                    _values
                        .Over(q.Slot, _values.Apply(q.Extent), default, () => Meaning(q.Body, fixpoints))
                        .Where(_ => q.Only?.Contains(_values[q.Slot]) != false)
                );
            case Formula.Modal modal:
                return modal.Modality == Modality.Box
                    ? _all.Except(Possibly(modal.Path, _all.Except(Meaning(modal.Body, fixpoints))))
                    : Possibly(modal.Path, Meaning(modal.Body, fixpoints));
            case Formula.Set set:
                var body = Meaning(set.Body, fixpoints);
                return [.. _all.Where(s => body.Contains(Numbers[Updated(lts.States[s], set.Updates)]))];
            case Formula.Fixpoint fixpoint:
                for (var approximation = fixpoint.Kind == FixpointKind.Greatest ? _all : []; ; )
                {
                    var next = Meaning(fixpoint.Body, fixpoints.SetItem(fixpoint.Slot, approximation));
                    if (next.SetEquals(approximation))
                        return next;
                    approximation = next;
                }
            case Formula.Assuming assuming:
                return Meaning(assuming.Body, fixpoints);
            case Formula.Happens happens:
                return _all.Except(fairness!.CanStay(_all, label => !Matches(happens.Labels, label, _values)));
            case Formula.Inevitably inevitably:
                return _all.Except(fairness!.CanStay(_all.Except(Meaning(inevitably.Goal, fixpoints)), _ => true));
            default:
                return fixpoints[((Formula.Recursion)f).Slot];
        }
    }

    // The name and the arguments. Of an assignment, the variable and its indices are words of their own.
    private static List<string> Words(string label)
    {
        var words = new List<string> { "" };
        var depth = 0;
        foreach (var c in label)
        {
            depth -= ")]}".Contains(c, StringComparison.Ordinal) ? 1 : 0;
            if (depth == 0 && c == '(' || depth == 1 && c == ',')
                words.Add("");
            else if (depth > 0 || c != ')')
                words[^1] = (words[^1] + c).TrimStart();

            depth += "([{".Contains(c, StringComparison.Ordinal) ? 1 : 0;
        }

        return words is ["assign", var cell, var value]
            ? ["assign", .. cell.Split(['[', ']'], StringSplitOptions.RemoveEmptyEntries), value]
            : words;
    }

    private Datum Value(Expr e) => _values.Apply(e).Datum;

    private Configuration Updated(Configuration state, Update[] updates)
    {
        Datum[] valuation = [.. state.Valuation];
        foreach (var (variable, indices, value) in updates)
            valuation[variable.CellAt([.. indices.Select(index => Value(index).Number)])] = Value(value);
        return state with { Valuation = valuation };
    }

    public static bool Matches(LabelSet labels, string label, Substitution values)
    {
        var words = Words(label);
        bool Is(Expr? e, string word) => e is null || e.Sort.Spell(values.Apply(e).Datum) == word;
        return labels switch
        {
            LabelSet.Junction j => j.Connective == Connective.And
                ? j.Operands.All(o => Matches(o, label, values))
                : j.Operands.Any(o => Matches(o, label, values)),
            LabelSet.Not not => !Matches(not.Operand, label, values),
            LabelSet.Action a => words[0] == a.Name
                && (a.Arguments ?? []).Select((e, i) => Is(e, words[i + 1])).All(fits => fits),
            LabelSet.Assign a => words[0] == "assign"
                && (a.Name ?? words[1]) == words[1]
                && Is(a.Value, words[^1])
                && (a.Indices ?? []).Select((e, i) => Is(e, words[i + 2])).All(fits => fits),
            _ => label == ((LabelSet.Spelled)labels).Text,
        };
    }
}
