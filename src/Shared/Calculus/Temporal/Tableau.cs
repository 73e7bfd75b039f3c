namespace GlobalVars.Calculus.Temporal;

/// <summary>
/// One way for formulas to hold on a path: a guard on its first point, and what is owed from the next on.
/// </summary>
/// <param name="Owed">In the order of their numbers.</param>
/// <param name="Keeps">
/// For each <c>until</c> that it may put off: the guard under which it need not. Any other it never puts off.
/// </param>
internal sealed record Way(PathFormula[] Owed, Guard Guard, Dictionary<PathFormula, Guard> Keeps)
{
    /// <summary>Equal for ways that owe the same.</summary>
    public string Key { get; } = string.Join(' ', Owed.Select(each => each.Number));

    public Guard Keeping(PathFormula promise) => Keeps.GetValueOrDefault(promise, Guard);
}

/// <summary>
/// Unfolds formulas by one point of the path, after Couvreur. <c>p until q</c> has two ways: q holds, or p holds and
/// the formula is owed again, which <i>puts off</i> its promise. A run that puts one off for ever proves nothing.
/// <para>
/// Ways that owe the same are made one, which keeps each promise that either keeps. That is sound, since a run that
/// takes it for ever can take its parts in turn. So twenty times <c>always eventually p</c> have one way, not a
/// million.
/// </para>
/// </summary>
/// <param name="spend">As for <see cref="Guards"/>.</param>
internal sealed class Tableau(Guards guards, Action spend)
{
    private readonly Dictionary<PathFormula, List<Way>> _ways = [];
    private readonly Dictionary<PathFormula, Guard> _atRest = [];

    /// <summary>
    /// The formulas without those that another of them asks for anyway, in the order of their numbers.
    /// </summary>
    public static PathFormula[] Normalised(IEnumerable<PathFormula> owed)
    {
        var all = owed.ToList();
        var releases = all.Where(each => each.Operator == PathOperator.Release);
        return [.. all.Except(releases.SelectMany(each => each.Operands[1].Conjuncts)).OrderBy(each => each.Number)];
    }

    /// <summary>No two owe the same.</summary>
    public List<Way> WaysOfAll(IEnumerable<PathFormula> formulas) =>
        formulas.Select(WaysOf).Aggregate(Owing([], Guard.True), Both);

    /// <summary>Whether they hold on a path all of whose points are alike.</summary>
    public Guard AllAtRest(IEnumerable<PathFormula> formulas) =>
        formulas.Select(AtRest).Aggregate(Guard.True, guards.And);

    private static List<Way> Owing(PathFormula[] owed, Guard guard) =>
        guard == Guard.False ? [] : [new Way(Normalised(owed), guard, Keeps: [])];

    private Guard AtRest(PathFormula f)
    {
        if (_atRest.TryGetValue(f, out var known))
            return known;

        return _atRest[f] = f.Operator switch
        {
            PathOperator.Now => f.Guard,
            PathOperator.And => AllAtRest(f.Operands),
            PathOperator.Or => f.Operands.Select(AtRest).Aggregate(Guard.False, guards.Or),
            PathOperator.Next or PathOperator.Until or PathOperator.Release => AtRest(f.Operands[^1]),
        };
    }

    private List<Way> WaysOf(PathFormula f) => _ways.TryGetValue(f, out var known) ? known : _ways[f] = Unfold(f);

    private List<Way> Unfold(PathFormula f)
    {
        switch (f.Operator)
        {
            case PathOperator.Now:
                return Owing([], f.Guard);
            case PathOperator.And:
                return WaysOfAll(f.Operands);
            case PathOperator.Or:
                return Either(f.Operands.Select(WaysOf));
            case PathOperator.Next:
                return Owing(f.Operands[0].Conjuncts, Guard.True);
            case PathOperator.Until:
                List<Way> putOff = [new Way([f], Guard.True, new() { [f] = Guard.False })];
                return Either([WaysOf(f.Operands[1]), Both(WaysOf(f.Operands[0]), putOff)]);
            default:
                return Both(WaysOf(f.Operands[1]), Either([WaysOf(f.Operands[0]), Owing([f], Guard.True)]));
        }
    }

    // Where nothing need be owed, no other way is worth following.
    private List<Way> Either(IEnumerable<List<Way>> choices)
    {
        var ways = Merged(choices.SelectMany(each => each));
        if (ways.Find(way => way.Owed.Length == 0) is not { } done)
            return ways;

        return [done, .. Both(ways.FindAll(way => way.Owed.Length > 0), Owing([], guards.Not(done.Guard)))];
    }

    private List<Way> Both(List<Way> first, List<Way> second)
    {
        var pairs = first.SelectMany(
            _ => second,
            (a, b) => Joined(Normalised([.. a.Owed, .. b.Owed]), a, b, guards.And)
        );
        return Merged(pairs.Where(way => way.Guard != Guard.False));
    }

    private List<Way> Merged(IEnumerable<Way> ways) =>
        [.. ways.GroupBy(way => way.Key).Select(alike => alike.Aggregate((a, b) => Joined(a.Owed, a, b, guards.Or)))];

    private Way Joined(PathFormula[] owed, Way a, Way b, Func<Guard, Guard, Guard> join)
    {
        var keeps = new Dictionary<PathFormula, Guard>();
        foreach (var promise in a.Keeps.Keys.Union(b.Keeps.Keys))
        {
            spend();
            keeps[promise] = join(a.Keeping(promise), b.Keeping(promise));
        }

        Array.ForEach(owed, _ => spend());
        return new Way(owed, join(a.Guard, b.Guard), keeps);
    }
}
