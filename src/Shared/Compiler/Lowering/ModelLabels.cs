using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Lowering;

/// <summary>The labels of one action or one variable. A label's place in it is the rank of its data.</summary>
internal readonly record struct LabelRange(LabelId First, Domain[] Domains);

/// <summary>
/// Numbers a model's labels without listing them: <c>tau</c>, then a range for each action, then one for each variable.
/// </summary>
internal sealed class ModelLabels : LabelTable
{
    private readonly Model _model;
    private readonly Domain[][] _domains;

    // The first label of each range, and then the number of all labels.
    private readonly ulong[] _starts;

    public ModelLabels(Model model)
    {
        _model = model;
        _domains = [.. model.Actions.Select(a => a.Parameters), .. model.Variables.Select(v => v.LabelDomains)];
        _starts = new ulong[_domains.Length + 1];
        _starts[0] = LabelId.Tau.Value + 1;
        for (var range = 0; range < _domains.Length; range++)
            _starts[range + 1] = _starts[range] + (ulong)Tuples.Count(_domains[range]);
    }

    public override ulong Count => _starts[^1];

    /// <summary>The number of ranges.</summary>
    public int Ranges => _domains.Length;

    private LabelParser Parser => field ??= new LabelParser(_model);

    // Actions and variables share one namespace.
    private Dictionary<string, int> RangesByName => field ??= Enumerable.Range(0, Ranges).ToDictionary(NameOf);

    /// <summary>A domain with labels in it fits in a word, so this spares the kernels 128-bit arithmetic.</summary>
    public static ulong SizeOf(Domain domain) => (ulong)(domain.High - domain.Low) + 1;

    /// <summary>The rank of some data is a number with a digit for each item. This takes off the last.</summary>
    public static long TakeLast(ref ulong rank, Domain domain)
    {
        (rank, var digit) = Math.DivRem(rank, SizeOf(domain));
        return domain.Low + (long)digit;
    }

    public LabelRange RangeAt(int range) => new(new LabelId(_starts[range]), _domains[range]);

    /// <summary>The range of an action step or an assignment.</summary>
    public LabelRange RangeOf(Step step) => RangeAt(RangeNumberOf(step));

    public int RangeNumberOf(Step step) =>
        step.Kind == TermKind.Action ? step.Symbol : _model.Actions.Count + step.Symbol;

    /// <param name="label">Not <c>tau</c>.</param>
    public int RangeNumberOf(LabelId label)
    {
        var found = _starts.AsSpan().BinarySearch(label.Value);
        var range = found >= 0 ? found : ~found - 1;

        // An empty range starts where the next one does.
        while (_starts[range + 1] <= label.Value)
            range++;

        return range;
    }

    public bool IsAssignment(int range) => range >= _model.Actions.Count;

    public string NameOf(int range) =>
        IsAssignment(range) ? _model.Variables[range - _model.Actions.Count].Name : _model.Actions[range].Name;

    public int? RangeNamed(string name) => RangesByName.TryGetValue(name, out var range) ? range : null;

    /// <summary>The label of action <paramref name="to"/> with the same arguments, if its types hold them.</summary>
    public LabelId? Rename(LabelId label, int from, int to)
    {
        var source = _domains[from];
        var target = _domains[to];
        var rank = label.Value - _starts[from];
        var renamed = _starts[to];
        var stride = 1UL;

        // The rank is a number with a digit for each argument. The last has the least weight.
        for (var i = source.Length - 1; i >= 0; i--)
        {
            var digit = rank;
            if (i > 0)
                (rank, digit) = Math.DivRem(rank, SizeOf(source[i]));

            if (Renumbered(source[i].Low + (long)digit, source[i], target[i]) is not { } argument)
                return null;
            renamed += (ulong)(argument - target[i].Low) * stride;
            stride *= SizeOf(target[i]);
        }
        return new LabelId(renamed);
    }

    public override string Spell(LabelId label) => Decode(label).Spell(_model);

    public override LabelId? Find(string spelling) => Parser.Parse(spelling) is { } label ? Encode(label) : null;

    public override Predicate<LabelId> TestFor(LabelPattern pattern)
    {
        if (pattern.IsTau)
            return label => label == LabelId.Tau;

        var selections = LabelSelection.Of(pattern, this).ToDictionary(selection => selection.Range);
        return label =>
            label != LabelId.Tau
            && selections.TryGetValue(RangeNumberOf(label), out var selection)
            && selection.Contains(label, this);
    }

    private static long? Renumbered(long number, Domain from, Domain to)
    {
        if (from.IsScalar || from == to)
            return to.Contains(number) ? number : null;

        var value = from.ValueOf(number);
        return to.Contains(value) ? to.NumberOf(value) : null;
    }

    private static LabelId At(LabelRange range, Datum[] data) => range.First + Tuples.Rank(range.Domains, data);

    public LabelId Encode(Label label)
    {
        switch (label)
        {
            case Label.Action action:
                return At(RangeAt(action.Symbol), action.Arguments);
            case Label.Assign(var cell, var value):
                var variable = _model.Cells[cell];
                return At(RangeAt(_model.Actions.Count + variable.Index), [.. variable.IndicesOf(cell), value]);
            default:
                return LabelId.Tau;
        }
    }

    public Label Decode(LabelId label)
    {
        if (label == LabelId.Tau)
            return Label.Tau;

        var range = RangeNumberOf(label);

        var data = Tuples.ValuesAt(_domains[range], label.Value - _starts[range]);
        if (!IsAssignment(range))
            return new Label.Action(range, data);

        var variable = _model.Variables[range - _model.Actions.Count];
        return new Label.Assign(variable.CellAt(data[..^1]), data[^1]);
    }
}
