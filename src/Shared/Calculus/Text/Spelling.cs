namespace GlobalVars.Calculus.Text;

/// <summary>Wording that messages share.</summary>
internal static class Spelling
{
    private const int LongestSuggestion = 100;

    /// <summary>"; did you mean 'x'?" for the nearest candidate, or nothing when none is near.</summary>
    public static string Suggest(string name, IEnumerable<string> candidates)
    {
        var allowedEdits = name.Length switch
        {
            <= 2 => 0,
            <= 5 => 1,
            _ => 2,
        };
        var nearest = candidates
            .Where(c => c != name && c.Length <= LongestSuggestion && Math.Abs(c.Length - name.Length) <= allowedEdits)
            .Select(c => (Name: c, Edits: EditDistance(name.ToUpperInvariant(), c.ToUpperInvariant())))
            .Where(c => c.Edits <= allowedEdits)
            .OrderBy(c => c.Edits)
            .Select(c => c.Name)
            .FirstOrDefault();
        return nearest is null ? "" : $"; did you mean '{nearest}'?";
    }

    /// <summary>A number with its noun, as in "1 state" and "2,000 states".</summary>
    public static string Count(long count, string noun) =>
        FormattableString.Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    // A swap of neighbours counts as one edit. The entry [i, j] is for the first i and j characters.
    private static int EditDistance(string a, string b)
    {
        var edits = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    edits[i, j] = i + j;
                    continue;
                }

                var byInsertion = Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1;
                var byReplacement = edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                edits[i, j] = Math.Min(byInsertion, byReplacement);

                var endsSwapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (endsSwapped)
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
            }
        }
        return edits[a.Length, b.Length];
    }
}
