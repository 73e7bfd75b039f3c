using System.Text.RegularExpressions;

namespace GlobalVars.Tests.Mcrl2;

/// <summary>
/// Brings mCRL2's labels and ours into one spelling, with the members of a set in the order of their texts, a map
/// as the list of its items, and the indices of a cell as its arguments.
/// </summary>
internal sealed partial class LabelSpelling(string specification)
{
    private readonly Dictionary<string, string> _renamings = Renaming()
        .Matches(specification)
        .ToDictionary(m => m.Groups[2].Value, m => m.Groups[1].Value);

    public static string OfOurs(string label) =>
        Items(new Queue<string>(Token().Matches(label).Select(m => m.Value))).Single();

    public string OfTheirs(string label)
    {
        var renamed = Regex.Replace(label, @"[\w']+", word => _renamings.GetValueOrDefault(word.Value, word.Value));
        return OfOurs(renamed);
    }

    // Reads up to the closing bracket, and past it.
    private static List<string> Items(Queue<string> tokens)
    {
        var items = new List<string> { "" };
        while (tokens.TryDequeue(out var token) && token is not (")" or "]" or "}"))
        {
            if (token == ",")
                items.Add("");
            else if (token == "->")
                items[^1] = "";
            else
                items[^1] = Extended(items[^1], token, tokens);
        }

        return items;
    }

    private static string Extended(string sofar, string token, Queue<string> rest) =>
        token switch
        {
            "(" when sofar.StartsWith("some_", StringComparison.Ordinal) => Items(rest).Single(),
            "(" => $"{sofar}({string.Join(", ", Items(rest))})",
            "[" when sofar.EndsWith(')') => $"{sofar[..^1]}, {Items(rest).Single()})",
            "[" when sofar.Length > 0 => $"{sofar}({Items(rest).Single()})",
            "[" => $"[{string.Join(", ", Items(rest))}]",
            "{" => $"{{{string.Join(", ", Items(rest).Order(StringComparer.Ordinal))}}}",
            _ => token.StartsWith("nil_", StringComparison.Ordinal) ? "nil" : sofar + token,
        };

    [GeneratedRegex(@"% Renamed for mCRL2: (\S+) is (\S+)")]
    private static partial Regex Renaming();

    [GeneratedRegex(@"->|[\w'-]+|\S")]
    private static partial Regex Token();
}
