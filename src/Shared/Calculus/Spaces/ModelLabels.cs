using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Spaces;

/// <summary>
/// Numbers a model's labels without listing them: <c>tau</c>, then a range for each action, then one for each variable.
/// Within a range, a label's place is the rank of its arguments, or of its indices and value.
/// </summary>
internal sealed class ModelLabels : LabelTable
{
    private readonly Model _model;
    private readonly ulong[] _starts;
    private readonly Domain[][] _domains;
    private Dictionary<string, int>? _ranges;

    public ModelLabels(Model model)
    {
        _model = model;
        _domains =
        [
            .. model.Actions.Select(a => a.Parameters),
            .. model.Variables.Select(v => (Domain[])[.. v.Axes, v.Domain]),
        ];
        _starts = new ulong[_domains.Length + 1];
        _starts[0] = Tau + 1;
        for (var i = 0; i < _domains.Length; i++)
            _starts[i + 1] = _starts[i] + (ulong)Tuples.Count(_domains[i]);
    }

    public override ulong Count => _starts[^1];

    /// <summary>The range of an action step or an assignment.</summary>
    public (ulong Start, Domain[] Domains) RangeOf(Step step)
    {
        var range = step.Kind == TermKind.Action ? step.Symbol : _model.Actions.Count + step.Symbol;
        return (_starts[range], _domains[range]);
    }

    /// <summary>The label of action <paramref name="to"/> with the same arguments, if its types hold them.</summary>
    public ulong? Rename(ulong label, int from, int to)
    {
        var (source, target) = (_domains[from], _domains[to]);
        var (rank, renamed, stride) = (label - _starts[from], _starts[to], 1UL);
        for (var i = source.Length - 1; i >= 0; i--)
        {
            var (size, value) = ((ulong)(source[i].High - source[i].Low) + 1, source[i].Low);
            (rank, var digit) = i == 0 ? (0, rank) : Math.DivRem(rank, size);
            value += (long)digit;
            if (!target[i].Contains(value))
                return null;
            renamed += (ulong)(value - target[i].Low) * stride;
            stride *= (ulong)(target[i].High - target[i].Low) + 1;
        }
        return renamed;
    }

    public override string Spell(ulong label) => Decode(label).Spell(_model);

    public Label Decode(ulong label)
    {
        if (label == Tau)
            return Label.Tau;
        var range = Array.BinarySearch(_starts, label);
        if (range < 0)
            range = ~range - 1;
        while (_starts[range + 1] <= label)
            range++;
        var values = Tuples.Unrank(_domains[range], label - _starts[range]);
        return range < _model.Actions.Count
            ? new Label(TermKind.Action, range, values)
            : new Label(TermKind.Assign, _model.Variables[range - _model.Actions.Count].CellAt(values), values[^1..]);
    }

    public override ulong? Find(string spelling)
    {
        if (spelling == "tau")
            return Tau;
        _ranges ??= _model
            .Actions.Select(a => a.Name)
            .Concat(_model.Variables.Select(v => v.Name))
            .Index()
            .ToDictionary(n => n.Item, n => n.Index);
        var words = spelling.Split(['(', ')', '[', ']', ',', ' '], StringSplitOptions.RemoveEmptyEntries);
        if (words is ["assign", .. var rest])
            words = rest;
        if (
            words.Length == 0
            || !_ranges.TryGetValue(words[0], out var range)
            || words.Length != _domains[range].Length + 1
        )
            return null;
        var values = _domains[range].Select((domain, i) => domain.Parse(words[i + 1])).OfType<long>().ToArray();
        if (values.Length != _domains[range].Length)
            return null;
        var label = _starts[range] + Tuples.Rank(_domains[range], values);
        return Spell(label) == spelling ? label : null;
    }
}
