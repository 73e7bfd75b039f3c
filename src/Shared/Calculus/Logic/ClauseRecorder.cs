using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Logic;

/// <summary>Makes the <see cref="Clause"/>s of formulas while those are expanded.</summary>
internal sealed class ClauseRecorder
{
    // For each formula that is being expanded: the clauses of its operands so far.
    private readonly Stack<List<Clause>> _open = new([
        [],
    ]);

    /// <summary>Comes before a formula's operands are expanded.</summary>
    public void Begin() => _open.Push([]);

    /// <summary>Comes after them. A negation has no clause of its own.</summary>
    /// <param name="details">Adds what only the expansion knows.</param>
    public void End(Formula f, Polarity polarity, Func<Clause, Clause> details)
    {
        var parts = _open.Pop();
        if (f is Formula.Not)
        {
            _open.Peek().AddRange(parts);
            return;
        }

        // Of instances that are one equation, the first is as good a reason as any.
        var isJunction = f is Formula.Junction or Formula.Quantified;
        var distinct = isJunction && parts is [{ Equation: not null }, ..] ? parts.DistinctBy(p => p.Equation) : parts;
        if (KindOf(f, polarity) is not { } kind)
            return;

        var clause = details(new Clause(kind, polarity, f.At, [.. distinct]));
        if (clause.Equation != EquationId.True)
            Add(clause);
    }

    /// <summary>Has the clause of a quantifier's body say which instance it is.</summary>
    public T Of<T>(Instance instance, Func<T> expandBody)
    {
        var clauses = _open.Peek();
        var before = clauses.Count;
        var expanded = expandBody();
        if (clauses.Count > before)
            clauses[^1] = clauses[^1] with { Instances = [instance, .. clauses[^1].Instances] };

        return expanded;
    }

    public void Add(Clause clause) => _open.Peek().Add(clause);

    /// <summary>The clause of the formula that was just expanded, if it has one. It is no operand any more.</summary>
    public Clause? Take()
    {
        var clause = _open.Peek().SingleOrDefault();
        _open.Peek().Clear();
        return clause;
    }

    private static ClauseKind? KindOf(Formula f, Polarity polarity)
    {
        ClauseKind Joined(Connective by) => by.Under(polarity) == Connective.And ? ClauseKind.All : ClauseKind.Any;

        return f switch
        {
            Formula.Check => ClauseKind.Condition,
            Formula.Junction junction => Joined(junction.Connective),
            Formula.Quantified quantified => Joined(quantified.Connective),
            Formula.Recursion => null,
            Formula.Happens => ClauseKind.Happens,
            Formula.Inevitably => ClauseKind.Inevitably,
            Formula.Refines => ClauseKind.Refines,
            Formula.Ltl => ClauseKind.Ltl,
            Formula.Step => ClauseKind.Step,
            Formula.Enabled => ClauseKind.Enabled,
            Formula.Temporal temporal => Enum.Parse<ClauseKind>(temporal.Kind.ToString()),
            _ => ClauseKind.Modal,
        };
    }
}
