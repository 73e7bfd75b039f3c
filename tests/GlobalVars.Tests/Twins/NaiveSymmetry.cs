using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Tests.Twins;

/// <summary>
/// Names the class of a state by trying every permutation. The model must be like those of <see cref="RandomCrowd"/>:
/// one component that no permutation changes, and then one for each value of the first symmetric type, each of which is
/// always at a call.
/// </summary>
internal sealed class NaiveSymmetry
{
    private readonly Model _model;
    private readonly List<Dictionary<Sort, int[]>> _permutations =
    [
        [],
    ];

    // Every call of every process, by the term that it unfolds to, and the number of that term.
    private readonly Dictionary<Term, (int Process, Datum[] Arguments)> _calls = [];
    private readonly Dictionary<(int Process, Datum Arguments), int> _numbers = [];
    private readonly Dictionary<Configuration, string> _classes = [];
    private readonly Sort[] _sorts;

    public NaiveSymmetry(BoundModel bound)
    {
        _model = bound.Model;
        _sorts = [.. _model.Sorts.Where(sort => sort.Kind == SortKind.Symmetric)];
        foreach (var sort in _sorts)
        {
            _permutations =
            [
                .. from others in _permutations
                from order in Orders([.. Enumerable.Range(0, (int)sort.Count)])
                select new Dictionary<Sort, int[]>(others) { [sort] = order },
            ];
        }

        var unfolder = new Unfolder(_model);
        var terms = new Dictionary<Term, int>();
        foreach (var (number, process) in _model.Processes.Index())
        {
            var sorts = SortsOf(number);
            foreach (var arguments in Product(Array.ConvertAll(process.Parameters, parameter => parameter.Extent.Hull)))
            {
                Expr[] given = [.. arguments.Select((value, i) => Expr.Constant(sorts[i], value, default))];
                var call = new Term(TermKind.Call, number, given, [], default);
                var term = unfolder.Start(call);
                _calls.TryAdd(term, (number, arguments));
                terms.TryAdd(term, terms.Count);
                _numbers[(number, Datum.Sequence(arguments))] = terms[term];
            }
        }
    }

    /// <summary>Every permutation, as what becomes of the values of all the sorts, numbered through.</summary>
    public IEnumerable<int[]> Permutations =>
        _permutations.Select(permutation =>
        {
            var images = new List<int>();
            foreach (var sort in _sorts)
                images.AddRange([.. permutation[sort].Select(image => images.Count + image)]);
            return images.ToArray();
        });

    public string ClassOf(Configuration state)
    {
        if (_classes.TryGetValue(state, out var known))
            return known;

        var calls = Components(state.Process).Skip(1).Select(component => _calls[component]).ToList();
        var spellings = _permutations.Select(permutation => Spell(state.Valuation, calls, permutation));
        return _classes[state] = spellings.Min(StringComparer.Ordinal)!;
    }

    private static IEnumerable<int[]> Orders(int[] values) =>
        values.Length == 0
            ?
            [
                [],
            ]
            : values.SelectMany(first => Orders([.. values.Except([first])]).Select(rest => (int[])[first, .. rest]));

    private static IEnumerable<Datum[]> Product(Domain[] types) =>
        types.Length == 0
            ?
            [
                [],
            ]
            : types[0].Values().SelectMany(first => Product(types[1..]).Select(rest => (Datum[])[first, .. rest]));

    private static IEnumerable<Term> Components(Term term) =>
        term.IsStatic ? term.Parts.SelectMany(Components) : [term];

    private static Datum Permute(Sort sort, Datum value, Dictionary<Sort, int[]> permutation) =>
        sort.Kind switch
        {
            _ when value.IsNil => value,
            SortKind.Symmetric => permutation[sort][value.Number],
            SortKind.Optional => Permute(sort.Item!, value, permutation),
            SortKind.List => Datum.Sequence([.. value.Items.Select(item => Permute(sort.Item!, item, permutation))]),
            SortKind.Set => Datum.Set(value.Items.Select(item => Permute(sort.Item!, item, permutation))),
            SortKind.Bag => Datum.Bag(value.Items.Select(item => Permute(sort.Item!, item, permutation))),
            SortKind.Map => Datum.Sequence([
                .. sort.Key!.Values()
                    .Zip(value.Items)
                    .OrderBy(entry => Permute(sort.Key.Sort, entry.First, permutation))
                    .Select(entry => Permute(sort.Item!, entry.Second, permutation)),
            ]),
            SortKind.Record => Datum.Sequence([
                .. value.Items.Select((item, i) => Permute(sort.Fields[i].Domain.Sort, item, permutation)),
            ]),
            SortKind.Variant => Datum.Variant(value.Case, Permute(sort.Cases[value.Case], value.Payload, permutation)),
            _ => value,
        };

    private Sort[] SortsOf(int process) =>
        Array.ConvertAll(_model.Processes[process].Parameters, parameter => parameter.Extent.Sort);

    private string Spell(
        Datum[] valuation,
        List<(int Process, Datum[] Arguments)> calls,
        Dictionary<Sort, int[]> permutation
    )
    {
        var cells = new string[valuation.Length];
        foreach (var (cell, variable) in _model.Cells.Index())
        {
            var indices = variable
                .IndicesOf(cell)
                .Select((index, axis) => Permute(variable.Axes[axis].Sort, index, permutation));
            var sort = variable.Domain.Sort;
            cells[variable.CellAt([.. indices])] = sort.Spell(Permute(sort, valuation[cell], permutation));
        }

        var components = new int[calls.Count];
        foreach (var (identity, (process, arguments)) in calls.Index())
        {
            var permuted = SortsOf(process).Zip(arguments, (sort, value) => Permute(sort, value, permutation));
            components[permutation[_sorts[0]][identity]] = _numbers[(process, Datum.Sequence([.. permuted]))];
        }

        return $"{string.Join(' ', cells)} at {string.Join(' ', components)}";
    }
}
