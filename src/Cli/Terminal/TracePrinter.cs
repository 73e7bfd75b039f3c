using GlobalVars.Coordinator.Results;

namespace GlobalVars.Cli.Terminal;

/// <summary>
/// Prints a trace as a table: each step with who moved and to where, its line, and what changed, then the last state.
/// </summary>
internal static class TracePrinter
{
    private const int StepsAtEachEnd = 250;

    // A longer text sticks out of its column, and does not widen it for all.
    private const int MostColumnWidth = 64;

    /// <param name="loopFrom">The number of the first step of the loop, if there is one.</param>
    public static void Print(TextWriter output, IReadOnlyList<TraceStep> steps, StateView? last, int? loopFrom = null)
    {
        var shown = steps.Where((_, i) => i < StepsAtEachEnd || i >= steps.Count - StepsAtEachEnd).ToList();
        var columns = new Columns(
            Number: WidthOf(shown, step => $"{step.Number}"),
            Component: WidthOf(shown, MoversOf),
            Label: WidthOf(shown, step => step.Label),
            Line: WidthOf(shown, LinesOf)
        );

        var previous = 0;
        foreach (var step in shown)
        {
            var skipped = step.Number - previous - 1;
            if (skipped > 0)
                output.WriteLine($"  ... {skipped:N0} more steps; --json lists them all");
            if (previous < loopFrom && step.Number >= loopFrom)
                output.WriteLine("  round this loop for ever:");

            output.WriteLine($"    {LineOf(step, columns)}".TrimEnd());
            previous = step.Number;
        }

        if (last is null)
            return;

        var valuation = string.Join(", ", last.Valuation.Select(cell => $"{cell.Key} = {cell.Value}"));
        output.WriteLine($"    ⟨{last.Process}, {{{valuation}}}⟩");
    }

    private static int WidthOf(List<TraceStep> steps, Func<TraceStep, string?> column) =>
        steps.Select(step => Math.Min(MostColumnWidth, column(step)?.Length ?? 0)).DefaultIfEmpty().Max();

    // A result that an earlier version stored has only the components' first names.
    private static string MoversOf(TraceStep step) =>
        step.Moves is { } moves
            ? string.Join(" | ", moves.Select(move => move.From == move.To ? move.From : $"{move.From} → {move.To}"))
            : step.Component ?? "";

    private static string LinesOf(TraceStep step) =>
        step.Moves?.Select(move => move.Line).OfType<int>().Distinct().ToList() switch
        {
            null or [] => "",
            [var only] => $"line {only}",
            var several => $"lines {string.Join(", ", several)}",
        };

    private static string LineOf(TraceStep step, Columns widths)
    {
        var number = $"{step.Number}".PadLeft(widths.Number);
        var component = widths.Component == 0 ? "" : MoversOf(step).PadRight(widths.Component) + "  ";
        var line = widths.Line == 0 ? "" : LinesOf(step).PadRight(widths.Line) + "  ";
        var label = step.Label.PadRight(widths.Label);
        var changes = string.Join(
            ", ",
            step.Changes.SelectMany(cell => cell.Fields ?? [cell])
                .Select(change => $"{change.Variable}: {change.From} → {change.To}")
        );
        return $"{number}  {component}{label}  {line}{changes}";
    }

    private sealed record Columns(int Number, int Component, int Label, int Line);
}
