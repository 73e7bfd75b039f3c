using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Cases;

/// <summary>
/// The unknowns of a term make a difference in too many ways, or in a way that cannot be told in advance.
/// </summary>
internal sealed class TooManyCasesException(Location at) : Exception
{
    public Location At { get; } = at;
}

/// <summary>
/// One run of some work through the conditions that it asks about. The first answers are given, and each further
/// condition that the facts leave open is taken to hold. Running again with other answers gives the other cases.
/// </summary>
internal sealed class Case
{
    // Each argument holds those that it was computed from, so they can grow exponentially.
    private const int MostConditionSize = 10_000;

    private readonly Facts _facts = new();
    private readonly IReadOnlyList<bool> _given;

    /// <param name="known">Conditions that hold already.</param>
    public Case(IEnumerable<Expr> known, IReadOnlyList<bool> given)
    {
        _given = given;
        foreach (var condition in known)
            _facts.Learn(Unknowns.Resolved(condition), truth: true);
    }

    /// <summary>The open conditions that were asked about, with their answers.</summary>
    public List<(Expr Condition, bool Holds)> Answers { get; } = [];

    public bool Holds(Expr condition)
    {
        var resolved = Resolve(condition);
        if (_facts.TruthOf(resolved) is { } known)
            return known;

        var holds = Answers.Count >= _given.Count || _given[Answers.Count];
        Answers.Add((resolved, holds));
        _facts.Learn(resolved, holds);
        return holds;
    }

    /// <summary>An unknown as a constant, which takes a case for each of its values.</summary>
    public Expr ValueOf(Expr unknown)
    {
        var resolved = Resolve(unknown);
        if (!resolved.HasUnknowns)
            return Expr.Constant(unknown.Sort, Evaluation.Constants.Of(resolved), unknown.At);
        if (!unknown.Sort.IsScalar)
            throw new TooManyCasesException(unknown.At);

        var (low, high) = _facts.RangeOf(resolved).Intersect(Interval.Known(unknown));
        while (low < high)
        {
            var middle = (low + high) >> 1;
            var isAtMost = Holds(
                new Expr(Op.LessOrEqual, Sort.Bool, 0, [resolved, Expr.Constant(Sort.Integer, (long)middle)])
            );
            (low, high) = isAtMost ? (low, middle) : (middle + 1, high);
        }

        return Expr.Constant(unknown.Sort, long.Clamp((long)low, unknown.Low, unknown.High), unknown.At);
    }

    private static Expr Resolve(Expr e) =>
        e.Size <= MostConditionSize ? Unknowns.Resolved(e) : throw new TooManyCasesException(e.At);
}
