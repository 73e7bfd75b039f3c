namespace GlobalVars.Calculus.Temporal;

internal enum PathOperator
{
    /// <summary>Speaks of the first point of the path alone.</summary>
    Now,
    And,
    Or,
    Next,
    Until,

    /// <summary>
    /// The dual of <see cref="Until"/>: the second operand holds up to and with a point where the first does.
    /// </summary>
    Release,
}

/// <summary>LTL without negation. Equal formulas of one <see cref="PathFormulaTable"/> are one object.</summary>
internal sealed class PathFormula(int number, PathOperator @operator, PathFormula[] operands, Guard guard)
{
    /// <summary>Its place in its table.</summary>
    public int Number { get; } = number;

    public PathOperator Operator { get; } = @operator;

    public PathFormula[] Operands { get; } = operands;

    /// <summary>For <see cref="PathOperator.Now"/>.</summary>
    public Guard Guard { get; } = guard;

    public bool IsNow => Operator == PathOperator.Now;

    public bool IsTrue => IsNow && Guard == Guard.True;

    public bool IsFalse => IsNow && Guard == Guard.False;

    public bool IsEventually => Operator == PathOperator.Until && Operands[0].IsTrue;

    public bool IsAlways => Operator == PathOperator.Release && Operands[0].IsFalse;

    public PathFormula[] Conjuncts =>
        Operator == PathOperator.And ? Operands
        : IsTrue ? []
        : [this];
}

/// <summary>Makes path formulas, and simplifies them where that makes their automata smaller.</summary>
internal sealed class PathFormulaTable(Guards guards)
{
    private readonly Dictionary<string, PathFormula> _known = [];

    public PathFormula True => Now(Guard.True);

    public PathFormula False => Now(Guard.False);

    public PathFormula Now(Guard guard) => Shared(PathOperator.Now, [], guard);

    public PathFormula And(IEnumerable<PathFormula> operands)
    {
        var (now, later) = Split(PathOperator.And, operands);
        var guard = now.Aggregate(Guard.True, (sofar, each) => guards.And(each, sofar));
        return guard == Guard.False ? False : Junction(PathOperator.And, Now(guard), later);
    }

    /// <summary>One state then waits for all that may come eventually, and not one for each.</summary>
    public PathFormula Or(IEnumerable<PathFormula> operands)
    {
        var (now, later) = Split(PathOperator.Or, operands);
        if (later.FindAll(operand => operand.IsEventually) is { Count: > 1 } awaited)
        {
            var any = Until(True, Or(awaited.Select(each => each.Operands[1])));
            return Or([any, .. now.Select(Now), .. later.Except(awaited)]);
        }

        var guard = now.Aggregate(Guard.False, (sofar, each) => guards.Or(each, sofar));
        return guard == Guard.True ? True : Junction(PathOperator.Or, Now(guard), later);
    }

    public PathFormula Next(PathFormula f) => f.IsTrue || f.IsFalse ? f : Shared(PathOperator.Next, [f]);

    public PathFormula Until(PathFormula hold, PathFormula goal) =>
        goal.IsTrue || goal.IsFalse || goal.IsEventually || hold.IsFalse || hold == goal
            ? goal
            : Shared(PathOperator.Until, [hold, goal]);

    public PathFormula Release(PathFormula release, PathFormula hold)
    {
        if (hold.IsTrue || hold.IsFalse || hold.IsAlways || release.IsTrue || release == hold)
            return hold;

        return release.IsFalse && hold.Operator == PathOperator.And
            ? And(hold.Operands.Select(each => Release(release, each)))
            : Shared(PathOperator.Release, [release, hold]);
    }

    // The guards come last first, since each then goes on top of a diagram and not below it.
    private static (List<Guard> Now, List<PathFormula> Later) Split(
        PathOperator junction,
        IEnumerable<PathFormula> operands
    )
    {
        var flat = operands.SelectMany(each => each.Operator == junction ? each.Operands : [each]).Distinct().ToList();
        return (
            [.. flat.Where(each => each.IsNow).Select(each => each.Guard).Reverse()],
            flat.FindAll(each => !each.IsNow)
        );
    }

    private PathFormula Junction(PathOperator junction, PathFormula now, List<PathFormula> later)
    {
        if (!now.Guard.IsConstant || later.Count == 0)
            later.Add(now);

        return later is [var only] ? only : Shared(junction, [.. later.OrderBy(each => each.Number)]);
    }

    private PathFormula Shared(PathOperator @operator, PathFormula[] operands, Guard guard = default)
    {
        var key = $"{@operator} {guard.Node} {string.Join(' ', operands.Select(each => each.Number))}";
        if (!_known.TryGetValue(key, out var formula))
            formula = _known[key] = new PathFormula(_known.Count, @operator, operands, guard);

        return formula;
    }
}
