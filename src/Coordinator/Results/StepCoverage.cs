using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Coverage;

namespace GlobalVars.Coordinator.Results;

/// <summary>A step in the text, and how many transitions took it.</summary>
/// <param name="Length">Of the step in the text, in UTF-16 code units.</param>
/// <param name="Text">Its start, on one line.</param>
internal sealed record StepCoverage(string File, int Line, int Column, long Count, int Length, string Text)
{
    private const int LongestText = 60;

    /// <summary>True if the model imports the file, and otherwise null.</summary>
    public bool? Imported { get; init; }

    /// <summary>True if the count also has the transitions of a step that looks alike, and otherwise null.</summary>
    public bool? Shared { get; init; }

    /// <summary>Those never taken come first. Within each group they are in the order of the text.</summary>
    /// <param name="counts">Null if no state is expanded yet.</param>
    public static List<StepCoverage> Of(CoveragePlan plan, long[]? counts) =>
        [
            .. plan.Report(counts ?? new long[plan.Counters.Length])
                .Select(step => Of(step.At, step.Count) with { Shared = step.IsShared ? true : null })
                .OrderBy(step => (step.Count > 0, step.Imported is not null))
                .ThenBy(step => step.File, StringComparer.Ordinal)
                .ThenBy(step => (step.Line, step.Column)),
        ];

    private static StepCoverage Of(Location at, long count)
    {
        var (line, column) = at.Source!.PlaceOf(at.Start);
        return new StepCoverage(at.Source.Name, line, column, count, at.Length, StartOf(at))
        {
            Imported = at.Source.IsImported ? true : null,
        };
    }

    private static string StartOf(Location at)
    {
        var text = at.Text == "{" ? StartOfBlock(at.Source!.Text.AsSpan(at.Start + 1)) : at.Text;
        var firstLine = text.Split('\n')[0].TrimEnd();
        return firstLine.Length == text.Length && text.Length <= LongestText
            ? text
            : firstLine[..Math.Min(firstLine.Length, LongestText)] + " …";
    }

    // The place of a block without an action is just its brace, so its first statement stands for it.
    private static string StartOfBlock(ReadOnlySpan<char> inside)
    {
        var depth = 0;
        var end = 0;
        for (; end < inside.Length - 1 && inside[end] != ';' && (inside[end] != '}' || depth > 0); end++)
            depth +=
                inside[end] == '{' ? 1
                : inside[end] == '}' ? -1
                : 0;

        return $"{{ {inside[..end].Trim()}{(inside[end] == '}' ? " }" : "; …")}";
    }
}
