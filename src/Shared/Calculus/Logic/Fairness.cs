using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Logic;

/// <summary>Ground assumptions, which say what paths are admitted. Each label set is given by its number.</summary>
/// <param name="Due">The steps that are not optional.</param>
/// <param name="Justness">Each kind that is assumed, once.</param>
internal sealed record Fairness(int Due, int[] Weak, int[] Strong, Blocking[] Justness)
{
    /// <summary>The sets in each of which a cycle must have a step, due or not: the marks of an automaton.</summary>
    public int[] Recurring { get; init; } = [];

    /// <summary>Whether every infinite path is admitted.</summary>
    public bool IsTrivial => Weak.Length == 0 && Strong.Length == 0 && Justness.Length == 0;
}

/// <summary>What a prop that can fail on a loop of admitted steps has beside its root.</summary>
/// <param name="Fairness">The number of its assumptions.</param>
/// <param name="Explained">The same prop in a form that costs more to solve, and whose loops are short.</param>
/// <param name="UnderJustness">If it admits every path: the prop as it would be with justness assumed.</param>
internal sealed record Liveness(int Fairness, EquationId Explained, EquationId? UnderJustness)
{
    /// <summary>For <c>ltl</c>: the prop as it would be if only finite paths could break it.</summary>
    public EquationId? WithoutLoops { get; init; }
}

/// <param name="Liveness">Null if it does not speak of admitted paths.</param>
internal sealed record PropertyRoot(string Name, EquationId Root, Liveness? Liveness = null)
{
    /// <summary>The whole prop, for each of its <see cref="Roots"/>. Programs of older versions have none.</summary>
    public Clause[] Clauses { get; init; } = [];

    /// <summary>Where the search for its evidence starts.</summary>
    public EquationId Explained => Liveness?.Explained ?? Root;

    /// <summary>All that may be solved for its sake.</summary>
    public EquationId[] Roots =>
        [.. new[] { Root, Explained, Liveness?.UnderJustness, Liveness?.WithoutLoops }.OfType<EquationId>()];
}
