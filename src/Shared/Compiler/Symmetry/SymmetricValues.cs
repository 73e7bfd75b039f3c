using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// The values of a model's symmetric sorts, numbered from 0, one sort after the other. Not thread-safe.
/// </summary>
internal sealed class SymmetricValues
{
    private readonly Dictionary<Sort, int> _firsts = [];
    private readonly Dictionary<(int, int), Permutation> _swaps = [];

    /// <exception cref="ModelException">They are too many.</exception>
    public SymmetricValues(Model model)
    {
        Sorts = SortsOf(model);
        foreach (var sort in Sorts)
        {
            if (sort.Count > Limits.SymmetricValues - Count)
            {
                var limit = Spelling.Count(Limits.SymmetricValues, "value");
                throw new ModelException($"--symmetry: the symmetric types together pass the limit of {limit}");
            }

            _firsts[sort] = Count;
            Count += (int)sort.Count;
        }

        Identity = Moving(value => value);
        Generators = [.. Sorts.SelectMany(sort => new[] { Swap(FirstOf(sort), FirstOf(sort) + 1), Rotation(sort) })];
    }

    public Sort[] Sorts { get; }

    public int Count { get; }

    public Permutation Identity { get; }

    /// <summary>Every permutation is a product of these.</summary>
    public Permutation[] Generators { get; }

    /// <summary>The symmetric sorts that have something to permute.</summary>
    public static Sort[] SortsOf(Model model) =>
        [.. model.Sorts.Where(sort => sort is { Kind: SortKind.Symmetric, Count: > 1 })];

    public bool Has(Sort sort) => _firsts.ContainsKey(sort);

    public int FirstOf(Sort sort) => _firsts[sort];

    public IEnumerable<int> Of(Sort sort) => Enumerable.Range(FirstOf(sort), (int)sort.Count);

    /// <summary>Whether no permutation changes the value.</summary>
    public bool IsInvariant(Sort sort, Datum value) =>
        Array.TrueForAll(Generators, generator => generator.Apply(sort, value) == value);

    /// <summary>
    /// Sorts the values of a sort into <i>twins</i>: two are twins if swapping them leaves some object as it is. That
    /// is an equivalence. The largest class comes first.
    /// </summary>
    public List<List<int>> TwinClasses(Sort sort, Predicate<Permutation> leavesAsItIs)
    {
        var classes = new List<List<int>>();
        foreach (var value in Of(sort))
        {
            WorkBudget.Check();
            if (classes.Find(twins => leavesAsItIs(Swap(twins[0], value))) is { } known)
                known.Add(value);
            else
                classes.Add([value]);
        }

        return [.. classes.OrderByDescending(twins => twins.Count)];
    }

    private Permutation Swap(int a, int b)
    {
        int Swapped(int value) => value == a || value == b ? a + b - value : value;
        if (!_swaps.TryGetValue((a, b), out var swap))
            swap = _swaps[(a, b)] = Moving(Swapped);
        return swap;
    }

    private Permutation Rotation(Sort sort)
    {
        var first = FirstOf(sort);
        var count = (int)sort.Count;
        return Moving(value => value >= first && value < first + count ? first + ((value - first + 1) % count) : value);
    }

    private Permutation Moving(Func<int, int> imageOf) => new(this, [.. Enumerable.Range(0, Count).Select(imageOf)]);
}
