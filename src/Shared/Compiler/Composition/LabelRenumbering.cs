using System.Collections.Concurrent;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Composition;

/// <summary>
/// Finds the label of the left input that is spelled like one of the right. It is asked for every transition, so it
/// spells no label of a model: those may be without number. Threads may share it.
/// </summary>
internal static class LabelRenumbering
{
    private const int MostRemembered = 1 << 20;

    public static Func<LabelId, LabelId?> Between(LabelTable left, LabelTable right)
    {
        if (left is ModelLabels leftModel && right is ModelLabels rightModel)
            return BetweenModels(leftModel, rightModel);

        // One of the two is an .aut file, which lists its labels.
        var leftByRight = new Dictionary<ulong, LabelId>();
        var listed = left is ModelLabels ? right : left;
        for (var number = 0UL; number < listed.Count; number++)
        {
            var spelling = listed.Spell(new LabelId(number));
            if (left.Find(spelling) is { } ours && right.Find(spelling) is { } theirs)
                leftByRight[theirs.Value] = ours;
        }

        return label => leftByRight.TryGetValue(label.Value, out var ours) ? ours : null;
    }

    private static Func<LabelId, LabelId?> BetweenModels(ModelLabels left, ModelLabels right)
    {
        var known = new Dictionary<(Domain From, Domain To), Func<long, long?>>();
        Func<long, long?> ValuesOf(Domain from, Domain to)
        {
            if (!known.TryGetValue((from, to), out var renumber))
                known[(from, to)] = renumber = BetweenDomains(from, to);

            return renumber;
        }

        RangeMatch? MatchOf(int range)
        {
            if (
                left.RangeNamed(right.NameOf(range)) is not { } ours
                || left.IsAssignment(ours) != right.IsAssignment(range)
            )
                return null;

            var from = right.RangeAt(range);
            var to = left.RangeAt(ours);
            return from.Domains.Length == to.Domains.Length
                ? new RangeMatch(from, to, [.. from.Domains.Zip(to.Domains, ValuesOf)])
                : null;
        }

        RangeMatch?[] matches = [.. Enumerable.Range(0, right.Ranges).Select(MatchOf)];
        return label => label == LabelId.Tau ? label : matches[right.RangeNumberOf(label)]?.Translate(label);
    }

    // The number of the value that is spelled the same, if there is one.
    private static Func<long, long?> BetweenDomains(Domain from, Domain to)
    {
        static bool IsRange(Domain domain) => domain.Kind is SortKind.Integer or SortKind.Symmetric;
        long? BySpelling(long number) => to.ParseNumber(from.Sort.Spell(from.ValueOf(number)));

        if ((IsRange(from) && IsRange(to)) || TypeKeys.AreAlike(from, to))
            return number => to.Contains(number) ? number : null;

        var spelled = new ConcurrentDictionary<long, long?>();
        Func<long, long?> bySpelling = BySpelling;
        return from.Size <= MostRemembered ? number => spelled.GetOrAdd(number, bySpelling) : bySpelling;
    }

    /// <param name="Numbers">For each domain: what the number of a value becomes.</param>
    private sealed record RangeMatch(LabelRange From, LabelRange To, Func<long, long?>[] Numbers)
    {
        public LabelId? Translate(LabelId label)
        {
            var rank = label - From.First;
            var translated = To.First;
            var weight = 1UL;
            for (var i = From.Domains.Length - 1; i >= 0; i--)
            {
                if (Numbers[i](ModelLabels.TakeLast(ref rank, From.Domains[i])) is not { } value)
                    return null;

                translated += (ulong)(value - To.Domains[i].Low) * weight;
                weight *= ModelLabels.SizeOf(To.Domains[i]);
            }

            return translated;
        }
    }
}
