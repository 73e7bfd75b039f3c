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

    /// <summary>Those never taken come first. Within each group they are in the order of the text.</summary>
    /// <param name="counts">Null if no state is expanded yet.</param>
    public static List<StepCoverage> Of(CoveragePlan plan, long[]? counts) =>
        [
            .. plan.Report(counts ?? new long[plan.Counters.Length])
                .Select(step => Of(step.At, step.Count))
                .OrderBy(step => (step.Count > 0, step.Imported is not null))
                .ThenBy(step => step.File, StringComparer.Ordinal)
                .ThenBy(step => (step.Line, step.Column)),
        ];

    private static StepCoverage Of(Location at, long count)
    {
        var (line, column) = at.Source!.PlaceOf(at.Start);
        var firstLine = at.Text.Split('\n')[0].TrimEnd();
        var text =
            firstLine.Length == at.Length && at.Length <= LongestText
                ? firstLine
                : firstLine[..Math.Min(firstLine.Length, LongestText)] + " …";
        return new StepCoverage(at.Source.Name, line, column, count, at.Length, text)
        {
            Imported = at.Source.IsImported ? true : null,
        };
    }
}
