using GlobalVars.Coordinator.Results;

namespace GlobalVars.Cli.Terminal;

/// <summary>
/// Prints a trace as a table: each step with who moved and to where, its line, and what changed, then the last state.
/// </summary>
/// <param name="width">In columns.</param>
internal sealed class TracePrinter(TextWriter output, int width)
{
    private const int StepsAtEachEnd = 250;
    private const string Indent = "    ";
    private const string Gap = "  ";

    /// <param name="loopFrom">The number of the first step of the loop, if there is one.</param>
    /// <param name="first">Null if there is only one initial state.</param>
    public void Print(StateView? first, IReadOnlyList<TraceStep> steps, StateView? last, int? loopFrom = null)
    {
        if (first is not null && steps.Count > 0)
            Print(first);

        var shown = steps.Where((_, i) => i < StepsAtEachEnd || i >= steps.Count - StepsAtEachEnd).ToList();
        var widths = WidthsFor(shown);
        var previous = 0;
        foreach (var step in shown)
        {
            var skipped = step.Number - previous - 1;
            if (skipped > 0)
                output.WriteLine($"  ... {skipped:N0} more steps; --json lists them all");
            if (previous < loopFrom && step.Number >= loopFrom)
                output.WriteLine("  round this loop for ever:");

            Print(step, widths);
            previous = step.Number;
        }

        if (last is not null)
            Print(last);
        if (steps.Count == 0 && last?.Shown is { } values)
            Wrapping.Write(output, Indent, ShownIn(values), width);
    }

    // A result that an earlier version stored has only the components' first names.
    private static string MoversOf(TraceStep step) =>
        step.Moves is { } moves
            ? string.Join(" | ", moves.Select(move => move.From == move.To ? move.From : $"{move.From} → {move.To}"))
            : step.Component ?? "";

    private static string LinesOf(TraceStep step)
    {
        static string PlaceOf(ComponentMove move) =>
            move.Imported == true ? $"{move.Line} of {Path.GetFileName(move.File)}" : $"{move.Line}";

        return step.Moves?.Where(move => move.Line is not null).Select(PlaceOf).Distinct().ToList() switch
        {
            null or [] => "",
            [var only] => $"line {only}",
            var several => $"lines {string.Join(", ", several)}",
        };
    }

    private static IEnumerable<string> ChangesOf(TraceStep step) =>
        step.Changes.SelectMany(cell => cell.Fields ?? [cell]).Select(change => $"{change.Variable}: {Spell(change)}");

    private static string Spell(Change change) =>
        change is { Added: { } added, Removed: { } removed }
            ? string.Join(' ', removed.Select(member => $"- {member}").Concat(added.Select(member => $"+ {member}")))
            : $"{change.From} → {change.To}";

    private static string ShownIn(Dictionary<string, string>? shown) =>
        string.Join(", ", shown?.Select(each => $"{each.Key}: {each.Value}") ?? []);

    // A column that no step has anything for takes no room.
    private static string Cell(string text, int columns) => columns == 0 ? "" : Wrapping.Padded(text, columns) + Gap;

    // The movers and the label share what the others leave. Each gets half of it, and what the other does not need.
    private Columns WidthsFor(List<TraceStep> steps)
    {
        int Widest(Func<TraceStep, string> column) =>
            steps.Select(step => Wrapping.WidthOf(column(step))).DefaultIfEmpty().Max();

        var wanted = new Columns(
            Widest(step => $"{step.Number}"),
            Widest(MoversOf),
            Widest(step => step.Label),
            Widest(LinesOf),
            Math.Min(Widest(step => ShownIn(step.Shown)), width / 3)
        );
        var shared =
            width - Indent.Length - wanted.Number - wanted.Line - (3 * Gap.Length) - Cell("", wanted.Shown).Length;
        var movers = Math.Min(wanted.Movers, Math.Max(shared / 2, shared - wanted.Label));
        return wanted with { Movers = movers, Label = Math.Min(wanted.Label, shared - movers) };
    }

    // Changes that do not fit beside the step go under it, one on a line.
    private void Print(TraceStep step, Columns widths)
    {
        var movers = Wrapping.Lines(MoversOf(step), widths.Movers);
        var label = Wrapping.Lines(step.Label, widths.Label);
        var shown = step.Shown is null ? [] : Wrapping.Lines(ShownIn(step.Shown), widths.Shown);
        var changes = string.Join(", ", ChangesOf(step));
        var isBeside = false;
        for (var i = 0; i < Math.Max(shown.Count, Math.Max(movers.Count, label.Count)); i++)
        {
            var row =
                Indent
                + Cell(i == 0 ? $"{step.Number}".PadLeft(widths.Number) : "", widths.Number)
                + Cell(movers.ElementAtOrDefault(i) ?? "", widths.Movers)
                + Cell(label.ElementAtOrDefault(i) ?? "", widths.Label)
                + Cell(i == 0 ? LinesOf(step) : "", widths.Line)
                + Cell(shown.ElementAtOrDefault(i) ?? "", widths.Shown);
            isBeside |= i == 0 && Wrapping.WidthOf(row + changes) <= width;
            output.WriteLine((i == 0 && isBeside ? row + changes : row).TrimEnd());
        }

        foreach (var change in isBeside ? [] : ChangesOf(step))
            Wrapping.Write(output, Indent + Cell("", widths.Number) + Indent, change, width, hanging: Gap.Length);
    }

    private void Print(StateView state)
    {
        var valuation = $"{{{string.Join(", ", state.Valuation.Select(cell => $"{cell.Key} = {cell.Value}"))}}}⟩";
        var whole = $"{Indent}⟨{state.Process}, {valuation}";
        if (Wrapping.WidthOf(whole) <= width)
        {
            output.WriteLine(whole);
            return;
        }

        Wrapping.Write(output, $"{Indent}⟨", $"{state.Process},", width);
        Wrapping.Write(output, $"{Indent} ", valuation, width);
    }

    private sealed record Columns(int Number, int Movers, int Label, int Line, int Shown);
}
