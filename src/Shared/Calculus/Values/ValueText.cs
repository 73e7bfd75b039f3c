using System.Buffers;

namespace GlobalVars.Calculus.Values;

/// <summary>The spelling of a value, which a <see cref="Domain"/> reads from the left.</summary>
internal sealed class ValueText(string text)
{
    private const string Separator = ", ";

    private static readonly SearchValues<char> WordEnds = SearchValues.Create(",()]} ");

    private int _place;

    private ReadOnlySpan<char> Rest => text.AsSpan(_place);

    public static string Enclose((string Open, string Close) brackets, IEnumerable<string> items) =>
        brackets.Open + string.Join(Separator, items) + brackets.Close;

    public string NextWord()
    {
        var end = Rest.IndexOfAny(WordEnds);
        return (end < 0 ? Rest : Rest[..end]).ToString();
    }

    public string TakeWord()
    {
        var word = NextWord();
        _place += word.Length;
        return word;
    }

    /// <summary>Takes the word if it comes next, and has no arguments.</summary>
    public bool AcceptWord(string word)
    {
        var start = _place;
        var isThere = TakeWord() == word && !Rest.StartsWith('(');
        _place = isThere ? _place : start;
        return isThere;
    }

    /// <param name="domainAt">Null for a place where no item may stand.</param>
    public Datum[]? TakeItems((string Open, string Close) brackets, Func<int, Domain?> domainAt) =>
        TakeEach(brackets, place => domainAt(place)?.Read(this));

    /// <param name="readAt">Takes the item for a place. Null if none stands there.</param>
    public Datum[]? TakeEach((string Open, string Close) brackets, Func<int, Datum?> readAt)
    {
        if (!Accept(brackets.Open))
            return null;

        var items = new List<Datum>();
        while (!Accept(brackets.Close))
        {
            var isSeparated = items.Count == 0 || Accept(Separator);
            if (!isSeparated || readAt(items.Count) is not { } item)
                return null;

            items.Add(item);
        }

        return [.. items];
    }

    public bool Accept(string expected)
    {
        var isThere = Rest.StartsWith(expected, StringComparison.Ordinal);
        _place += isThere ? expected.Length : 0;
        return isThere;
    }
}
