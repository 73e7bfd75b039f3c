using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Semantics;

/// <summary>A transition label: <c>tau</c>, an action with its arguments, or an assignment with its cell and value.</summary>
internal sealed record Label(TermKind Kind, int Symbol, long[] Values)
{
    public static readonly Label Tau = new(TermKind.Tau, 0, []);

    public string Spell(Model model)
    {
        if (Kind == TermKind.Tau)
            return "tau";
        if (Kind == TermKind.Assign)
            return $"assign({model.SpellCell(Symbol)}, {model.SpellValue(Symbol, Values[0])})";
        var action = model.Actions[Symbol];
        return Values.Length == 0
            ? action.Name
            : $"{action.Name}({string.Join(", ", Values.Select((value, i) => action.Parameters[i].Sort.Spell(value)))})";
    }
}

/// <summary>A state ⟨P, V⟩: a term in normal form and the value of every cell.</summary>
internal sealed record Configuration(Term Process, long[] Valuation)
{
    public bool Equals(Configuration? other) =>
        other is not null && Process.Equals(other.Process) && Valuation.AsSpan().SequenceEqual(other.Valuation);

    public override int GetHashCode() => Valuation.Aggregate(Process.GetHashCode(), HashCode.Combine);
}
