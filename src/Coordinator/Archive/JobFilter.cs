using System.Text.RegularExpressions;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Archive;

/// <summary>
/// Picks jobs by words. Jobs are deleted by it, so a word must not take what merely looks like it: <c>N=1</c> is not
/// <c>N=12</c>, and <c>equivalent</c> is not "not equivalent". The dashboard's jobs.js does the same.
/// </summary>
internal sealed partial class JobFilter(string text)
{
    private readonly string[] _words = WordsOf(NeedlessSpace().Replace(text, "$1"));

    public bool Matches(JobView job)
    {
        var constants = job.Constants?.Select(each => Plain($"{each.Name}={each.Value}")).ToList() ?? [];
        var names = Plain(string.Join('\n', [job.Job, job.Title, .. job.Sides ?? [], .. constants]));

        // A finding that denies something is taken only by a filter that has the denial too.
        var found = WordsOf(job.Found ?? "");
        var isDenied = found.Any(word => word is "not" or "no" && !_words.Contains(word));
        string[] states = [job.Status.Word(), job.Command?.Word() ?? "", .. isDenied ? [] : found];

        return _words.All(word =>
            word switch
            {
                [.., '='] => constants.Exists(constant => constant.StartsWith(word, StringComparison.Ordinal)),
                _ when word.Contains('=', StringComparison.Ordinal) => constants.Contains(word),
                "not" or "no" when _words.Length > 1 => found.Contains(word),
                _ => names.Contains(word, StringComparison.Ordinal)
                    || states.Any(state => state.StartsWith(word, StringComparison.Ordinal)),
            }
        );
    }

    private static string Plain(string text) => text.ToLowerInvariant().Replace(" ", "", StringComparison.Ordinal);

    private static string[] WordsOf(string text) =>
        text.ToLowerInvariant().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    [GeneratedRegex(@"\s*([=,])\s*")]
    private static partial Regex NeedlessSpace();
}
