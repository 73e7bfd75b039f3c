using GlobalVars.Calculus.Text;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Cli.Terminal;

/// <summary>Prints each step of the text with the number of transitions that took it.</summary>
/// <param name="width">In columns.</param>
internal sealed class CoveragePrinter(TextWriter output, int width)
{
    public void Print(IReadOnlyList<StepCoverage> steps, bool isPartial)
    {
        var untaken = steps.Count(step => step.Count == 0);
        var never = isPartial ? "not taken in the states that were explored" : "never taken";
        var allTaken = steps.Any(step => step.Shared is true)
            ? "every step is taken, or shares its count with one that is"
            : "every step is taken";
        var summary =
            untaken == 0
                ? allTaken
                : $"{untaken:N0} of {Spelling.Count(steps.Count, "step")} {(untaken == 1 ? "is" : "are")} {never}";
        Wrapping.Write(output, "coverage     ", summary, width);

        var countWidth = steps.Select(step => CountOf(step).Length).DefaultIfEmpty().Max();
        var placeWidth = steps.Select(step => Wrapping.WidthOf(PlaceOf(step))).DefaultIfEmpty().Max();
        foreach (var step in steps)
        {
            var start = $"  {CountOf(step).PadLeft(countWidth)}  {Wrapping.Padded(PlaceOf(step), placeWidth)}  ";
            Wrapping.Write(output, start, step.Shared is true ? $"{step.Text} (shared)" : step.Text, width);
        }
    }

    private static string CountOf(StepCoverage step) => $"{step.Count:N0}";

    private static string PlaceOf(StepCoverage step) => $"{Path.GetFileName(step.File)}:{step.Line}:{step.Column}";
}
