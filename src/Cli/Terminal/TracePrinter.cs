using GlobalVars.Coordinator.Jobs;

namespace GlobalVars.Cli.Terminal;

/// <summary>Prints a trace as a table: each step with the component that moved and what changed, then the last state.</summary>
internal static class TracePrinter
{
    private const int StepsAtEachEnd = 250;

    /// <param name="loopFrom">The number of the first step of the loop, if there is one.</param>
    public static void Print(TextWriter output, IReadOnlyList<TraceStep> steps, StateView? last, int? loopFrom = null)
    {
        var shown = steps.Where((step, i) => i < StepsAtEachEnd || i >= steps.Count - StepsAtEachEnd).ToList();
        int Width(Func<TraceStep, string?> column) =>
            shown.Select(s => Math.Min(40, column(s)?.Length ?? 0)).DefaultIfEmpty().Max();
        var (numbers, components, labels) = (Width(s => $"{s.Number}"), Width(s => s.Component), Width(s => s.Label));
        var previous = 0;
        foreach (var step in shown)
        {
            if (step.Number > previous + 1)
                output.WriteLine($"  ... {step.Number - previous - 1:N0} more steps; --json lists them all");
            if (previous < loopFrom && step.Number >= loopFrom)
                output.WriteLine("  round this loop for ever:");
            var component = components == 0 ? "" : (step.Component ?? "").PadRight(components + 2);
            var changes = string.Join(", ", step.Changes.Select(c => $"{c.Variable}: {c.From} → {c.To}"));
            output.WriteLine(
                $"    {$"{step.Number}".PadLeft(numbers)}  {component}{step.Label.PadRight(labels)}  {changes}".TrimEnd()
            );
            previous = step.Number;
        }
        if (last is not null)
            output.WriteLine(
                $"    ⟨{last.Process}, {{{string.Join(", ", last.Valuation.Select(v => $"{v.Key} = {v.Value}"))}}}⟩"
            );
    }
}
