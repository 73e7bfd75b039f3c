using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Tests.Twins;

/// <summary>A point of a path: a state, and the step that leaves it. A path that has ended has none.</summary>
internal sealed record PathPoint(int State, NaiveStep? Step)
{
    public int Next => Step?.Target ?? State;
}

/// <summary>
/// LTL from its definitions, with no automaton. A <i>guess</i> gives each temporal part its value at the next point.
/// A path has a consistent row of guesses that keeps no promise open for ever, and just one (Lichtenstein and Pnueli).
/// </summary>
internal sealed class NaiveLtl
{
    private readonly Lts _lts;
    private readonly NaiveFairness _fairness;
    private readonly List<Part> _temporal = [];
    private readonly Part _formula;

    /// <param name="values">Of the names that are bound around it.</param>
    public NaiveLtl(Lts lts, NaiveFairness fairness, Formula.Ltl formula, Substitution values)
    {
        _lts = lts;
        _fairness = fairness;
        _formula = Ground(formula.Body, values);
    }

    /// <summary>
    /// Whether a prop whose <c>ltl</c>s stand under connectives and quantifiers holds in each initial state.
    /// </summary>
    public static bool Holds(Lts lts, NaiveFairness fairness, Formula prop)
    {
        var values = new Substitution();
        var starts = Enumerable.Range(0, lts.Starts).ToHashSet();
        HashSet<int> Joined(Connective connective, IEnumerable<HashSet<int>> parts) =>
            connective == Connective.And
                ? parts.Aggregate(starts, (a, b) => [.. a.Intersect(b)])
                : [.. parts.SelectMany(part => part)];

        HashSet<int> Meaning(Formula f) =>
            f switch
            {
                Formula.Assuming assuming => Meaning(assuming.Body),
                Formula.Ltl ltl => [.. starts.Except(new NaiveLtl(lts, fairness, ltl, values).FailsFrom())],
                Formula.Not not => [.. starts.Except(Meaning(not.Operand))],
                Formula.Junction junction => Joined(junction.Connective, junction.Operands.Select(Meaning)),
                Formula.Quantified q => Joined(
                    q.Connective,
                    values.Over(q.Slot, values.Apply(q.Extent), q.At, () => Meaning(q.Body))
                ),
                _ => [.. new NaiveLogic(lts, fairness, values).Meaning(f)],
            };

        return Meaning(prop).IsSupersetOf(starts);
    }

    /// <summary>Whether it holds on the path that goes through some points, and then back to one of them.</summary>
    public bool HoldsOn(List<PathPoint> path, int loopStart)
    {
        int After(int place) => place + 1 < path.Count ? place + 1 : loopStart;
        IEnumerable<int> From(int place) =>
            Enumerable.Range(place, path.Count - place).Concat(Enumerable.Range(loopStart, path.Count - loopStart));

        bool At(Part part, int place)
        {
            bool First(int other) => At(part.Operands[0], other);
            bool Last(int other) => At(part.Operands[^1], other);
            int? Decisive() => From(place).Where(other => Last(other) || !First(other)).Cast<int?>().FirstOrDefault();
            return part.Kind switch
            {
                null => part.Now!(path[place], operand => At(operand, place)),
                TemporalKind.Always => From(place).All(First),
                TemporalKind.Eventually => From(place).Any(First),
                TemporalKind.Next => First(After(place)),
                TemporalKind.Until => Decisive() is { } other && Last(other),
                _ => Decisive() is not { } other || Last(other),
            };
        }

        return At(_formula, 0);
    }

    /// <summary>The states with an admitted complete path on which it fails.</summary>
    public HashSet<int> FailsFrom()
    {
        List<PathPoint> points = [.. Enumerable.Range(0, _lts.States.Count).SelectMany(PointsOf)];
        List<Node> nodes = [.. points.SelectMany(_ => Enumerable.Range(0, 1 << _temporal.Count), NodeFor)];
        var byArrival = nodes.Index().ToLookup(each => (each.Item.Point.State, each.Item.Answers), each => each.Index);
        int[][] next =
        [
            .. nodes.Select(node =>
                byArrival[(node.Point.Next, node.Guess)]
                    .Where(other => node.Point.Step is not null || nodes[other].Point.Step is null)
                    .ToArray()
            ),
        ];

        var before = next.Index()
            .SelectMany(each => each.Item, (each, target) => (each.Index, target))
            .ToLookup(edge => edge.target, edge => edge.Index);
        var goOn = Digraph.Reachable(OnGoodLoops([.. Enumerable.Range(0, nodes.Count)], nodes, next), node =>
            before[node]
        );
        return
        [
            .. goOn.Select(node => nodes[node])
                .Where(node => !Value(_formula, node.Point, node.Guess))
                .Select(node => node.Point.State),
        ];
    }

    private IEnumerable<PathPoint> PointsOf(int state) =>
        _fairness
            .TakenIn(state)
            .Select(step => new PathPoint(state, step))
            .Concat(_fairness.DueIn(state).Count == 0 ? [new PathPoint(state, Step: null)] : []);

    private Node NodeFor(PathPoint point, int guess)
    {
        var (answers, settled) = (0, 0);
        foreach (var (bit, part) in _temporal.Index())
        {
            var holds = Value(part, point, guess);
            var (first, last) = (Value(part.Operands[0], point, guess), Value(part.Operands[^1], point, guess));
            var isSettled = part.Kind switch
            {
                TemporalKind.Always => holds || !first,
                TemporalKind.Unless => holds || (!first && !last),
                TemporalKind.Next => true,
                _ => !holds || last,
            };
            answers |= (part.Kind == TemporalKind.Next ? first : holds) ? 1 << bit : 0;
            settled |= isSettled ? 1 << bit : 0;
        }

        return new Node(point, guess, answers, settled);
    }

    private static bool Value(Part part, PathPoint point, int guess)
    {
        if (part.Kind is null)
            return part.Now!(point, operand => Value(operand, point, guess));

        var later = ((guess >> part.Bit) & 1) != 0;
        bool Operand(Index place) => Value(part.Operands[place], point, guess);
        return part.Kind switch
        {
            TemporalKind.Always => later && Operand(0),
            TemporalKind.Eventually => later || Operand(0),
            TemporalKind.Next => later,
            _ => Operand(1) || (later && Operand(0)),
        };
    }

    private IEnumerable<int> OnGoodLoops(HashSet<int> allowed, List<Node> nodes, int[][] next)
    {
        foreach (var part in Digraph.Components(allowed, node => Array.FindAll(next[node], allowed.Contains)))
        {
            var isLoop = part.Length > 1 || next[part[0]].Contains(part[0]);
            if (!isLoop || part.Aggregate(0, (bits, node) => bits | nodes[node].Settled) != (1 << _temporal.Count) - 1)
                continue;

            List<NaiveStep> loop = [.. part.Select(node => nodes[node].Point.Step).OfType<NaiveStep>().Distinct()];
            var starving = _fairness.Starving(loop);
            var found =
                loop.Count == 0 || _fairness.Admits(loop) ? part
                : starving.Count > 0
                    ? OnGoodLoops([.. part.Where(node => !starving.Contains(nodes[node].Point.State))], nodes, next)
                : [];
            foreach (var node in found)
                yield return node;
        }
    }

    private Part Ground(Formula f, Substitution values)
    {
        Part Joined(Connective connective, Part[] parts) =>
            new(null, parts, (_, of) => connective == Connective.And ? parts.All(of) : parts.Any(of));

        HashSet<string> LabelsIn(LabelSet set) =>
            [
                .. _lts
                    .Steps.SelectMany(steps => steps, (_, step) => step.Label)
                    .Distinct()
                    .Where(label => NaiveLogic.Matches(set, label, values)),
            ];

        switch (f)
        {
            case Formula.Not not:
                var negated = Ground(not.Operand, values);
                return new Part(null, [], (_, of) => !of(negated));
            case Formula.Junction junction:
                return Joined(junction.Connective, [.. junction.Operands.Select(operand => Ground(operand, values))]);
            case Formula.Quantified q:
                return Joined(
                    q.Connective,
                    [.. values.Over(q.Slot, values.Apply(q.Extent), q.At, () => Ground(q.Body, values))]
                );
            case Formula.Step step:
                var taken = LabelsIn(step.Labels);
                return new Part(null, [], (point, _) => point.Step is { } own && taken.Contains(own.Label));
            case Formula.Enabled enabled:
                var offered = LabelsIn(enabled.Labels);
                return new Part(null, [], (point, _) =>
                    _fairness.StepsOf(point.State).Exists(own => offered.Contains(own.Label))
                );
            case Formula.Temporal temporal:
                Part[] operands = [.. temporal.Operands.Select(operand => Ground(operand, values))];
                _temporal.Add(new Part(temporal.Kind, operands, Now: null) { Bit = _temporal.Count });
                return _temporal[^1];
            default:
                return Check(values.Apply(((Formula.Check)f).Condition));
        }
    }

    private Part Check(Expr condition)
    {
        var known = new Dictionary<(int, int), bool>();
        bool Across(int state, int next) =>
            known.TryGetValue((state, next), out var holds)
                ? holds
                : known[(state, next)] =
                    new Evaluation([.. _lts.States[state].Valuation, .. _lts.States[next].Valuation]).Of(condition)
                    == 1;

        return new Part(null, [], (point, _) => Across(point.State, point.Next));
    }

    /// <param name="Now">For one that is not temporal: its value at a point, from those of its operands.</param>
    private sealed record Part(TemporalKind? Kind, Part[] Operands, Func<PathPoint, Func<Part, bool>, bool>? Now)
    {
        public int Bit { get; init; }
    }

    /// <param name="Answers">The guess that is right for the point before.</param>
    /// <param name="Settled">The parts whose value does not rest on a promise here.</param>
    private sealed record Node(PathPoint Point, int Guess, int Answers, int Settled);
}
