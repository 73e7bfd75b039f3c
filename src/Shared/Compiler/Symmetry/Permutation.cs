using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>A permutation of each symmetric sort.</summary>
/// <param name="images">What becomes of each of the <see cref="SymmetricValues"/>, within its own sort.</param>
internal sealed class Permutation(SymmetricValues values, int[] images)
{
    public int this[int value] => images[value];

    public Permutation Inverse()
    {
        var sources = new int[images.Length];
        foreach (var (value, image) in images.Index())
            sources[image] = value;
        return new Permutation(values, sources);
    }

    public Permutation Then(Permutation next) => new(values, Array.ConvertAll(images, image => next[image]));

    public Datum Apply(Sort sort, Datum value)
    {
        if (!sort.HasSymmetry || value.IsNil)
            return value;

        if (values.Has(sort))
            return images[values.FirstOf(sort) + value.Number] - values.FirstOf(sort);

        var types = sort.Least.PartTypes;
        return sort.Least.Map(value, (type, part) => Apply(types[type].Sort, part));
    }

    /// <summary>The cell whose indices are the permuted ones.</summary>
    public int ApplyToCell(Variable variable, int cell)
    {
        var indices = variable.Axes.Zip(variable.IndicesOf(cell), (axis, index) => Apply(axis.Sort, index));
        return variable.CellAt([.. indices]);
    }

    public Datum[] ApplyToValuation(Model model, IReadOnlyList<Datum> valuation)
    {
        var permuted = new Datum[valuation.Count];
        foreach (var (cell, variable) in model.Cells.Index())
            permuted[ApplyToCell(variable, cell)] = Apply(variable.Domain.Sort, valuation[cell]);
        return permuted;
    }

    public Label Apply(Model model, Label label)
    {
        switch (label)
        {
            case Label.Action(var symbol, var arguments):
                var domains = model.Actions[symbol].Parameters;
                return new Label.Action(symbol, [.. domains.Zip(arguments, (type, given) => Apply(type.Sort, given))]);
            case Label.Assign(var cell, var value):
                var variable = model.Cells[cell];
                return new Label.Assign(ApplyToCell(variable, cell), Apply(variable.Domain.Sort, value));
            default:
                return label;
        }
    }
}
