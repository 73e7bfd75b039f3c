using System.Collections.Immutable;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// Where something lies in a model, as the choices that lead there: an index, a field, an instance of a <c>par</c>. A
/// permutation takes it to the place that the permuted choices lead to.
/// </summary>
internal sealed class Address(ImmutableList<(Sort Sort, Datum Value)> choices)
{
    public static Address Root { get; } = new([]);

    public Address Then(Sort sort, Datum value) => new(choices.Add((sort, value)));

    /// <summary>For a choice that no permutation changes.</summary>
    public Address Then(long number) => Then(Sort.Integer, number);

    /// <summary>Equal for equal addresses.</summary>
    public Datum KeyUnder(Permutation permutation) =>
        Datum.Sequence([.. choices.Select(choice => permutation.Apply(choice.Sort, choice.Value))]);
}
