using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Lowering;

/// <summary>The labels of one range of <see cref="ModelLabels"/> that have some given data.</summary>
/// <param name="Data">For each domain of the range: the number of the value, or null for any.</param>
internal sealed record LabelSelection(int Range, long?[] Data)
{
    /// <summary>What a pattern without operands selects. <c>tau</c> is in no range.</summary>
    public static IEnumerable<LabelSelection> Of(LabelPattern pattern, ModelLabels labels) =>
        pattern.Kind switch
        {
            PatternKind.Action => OfAction(pattern, labels),
            PatternKind.Assign => OfAssignments(pattern, labels),
            _ => labels.Find(pattern.Name!) is { } label && label != LabelId.Tau ? [Only(label, labels)] : [],
        };

    /// <param name="label">One of this selection's range.</param>
    public bool Contains(LabelId label, ModelLabels labels)
    {
        var (first, domains) = labels.RangeAt(Range);
        var rank = label - first;
        for (var i = domains.Length - 1; i >= 0; i--)
        {
            var value = ModelLabels.TakeLast(ref rank, domains[i]);
            if (Data[i] is { } wanted && wanted != value)
                return false;
        }

        return true;
    }

    private static LabelSelection Only(LabelId label, ModelLabels labels)
    {
        var range = labels.RangeNumberOf(label);
        var (first, domains) = labels.RangeAt(range);
        return new LabelSelection(
            range,
            [.. domains.Zip(Tuples.ValuesAt(domains, label - first), (domain, value) => (long?)domain.NumberOf(value))]
        );
    }

    private static IEnumerable<LabelSelection> OfAction(LabelPattern pattern, ModelLabels labels)
    {
        if (labels.RangeNamed(pattern.Name!) is not { } range || labels.IsAssignment(range))
            return [];

        return Having(range, pattern.Parts ?? new string?[labels.RangeAt(range).Domains.Length], labels);
    }

    private static IEnumerable<LabelSelection> OfAssignments(LabelPattern pattern, ModelLabels labels)
    {
        IEnumerable<int> named =
            pattern.Name is null ? Enumerable.Range(0, labels.Ranges)
            : labels.RangeNamed(pattern.Name) is { } only ? [only]
            : [];

        string?[] Spellings(int range) =>
            [.. pattern.Parts ?? new string?[labels.RangeAt(range).Domains.Length - 1], pattern.Value];

        return named.Where(labels.IsAssignment).SelectMany(range => Having(range, Spellings(range), labels));
    }

    // Nothing if the range has no such data.
    private static IEnumerable<LabelSelection> Having(int range, string?[] spellings, ModelLabels labels)
    {
        var domains = labels.RangeAt(range).Domains;
        if (spellings.Length != domains.Length)
            return [];

        long?[] data = [.. spellings.Zip(domains, (text, domain) => text is null ? null : domain.ParseNumber(text))];
        var isPossible = spellings.Zip(data).All(place => place.First is null || place.Second is not null);
        return isPossible ? [new LabelSelection(range, data)] : [];
    }
}
