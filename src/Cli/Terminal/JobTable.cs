using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Archive;

namespace GlobalVars.Cli.Terminal;

/// <summary>The list of jobs: for each a row of figures, and under it what it was asked.</summary>
internal sealed class JobTable(Streams streams)
{
    private const string Gap = "  ";
    private const int Name = 0;
    private const int Found = 2;

    // From this one on, the columns hold numbers.
    private const int States = 3;

    private static readonly string[] Headings = ["JOB", "STATUS", "FOUND", "STATES", "TIME", "MEMORY"];

    public void Print(List<JobView> jobs)
    {
        string[][] rows = [Headings, .. jobs.Select(CellsOf)];
        int[] widths = [.. Headings.Select((_, column) => rows.Max(row => Wrapping.WidthOf(row[column])))];
        var leftForNames = streams.Width - widths[1..].Sum(width => width + Gap.Length);
        widths[Name] = Math.Min(widths[Name], Math.Max(Headings[Name].Length, leftForNames));

        PrintRow(Headings, widths, isGood: null);
        foreach (var (job, cells) in jobs.Zip(rows[1..]))
        {
            PrintRow(cells, widths, JobWords.IsGood(job));
            var created = $"{job.Created?.ToLocalTime():yyyy-MM-dd HH:mm}";
            Wrapping.Write(streams.Out, $"{Gap}{created}{Gap}", JobWords.Question(job), streams.Width);
        }
    }

    private static string[] CellsOf(JobView job) =>
        [
            job.Job,
            job.Status.Word(),
            job.Found ?? "",
            JobWords.States(job) ?? "",
            JobWords.Time(job) ?? "",
            JobWords.Memory(job) ?? "",
        ];

    // A name is never broken, since it is to be copied. One that is too long gets a line of its own.
    private void PrintRow(string[] cells, int[] widths, bool? isGood)
    {
        var padded = cells
            .Select(
                (cell, column) => column < States ? Wrapping.Padded(cell, widths[column]) : cell.PadLeft(widths[column])
            )
            .ToArray();
        if (Wrapping.WidthOf(cells[Name]) > widths[Name])
        {
            streams.Out.WriteLine(cells[Name]);
            padded[Name] = new string(' ', widths[Name]);
        }

        padded[Found] = streams.Paint(padded[Found], isGood);
        streams.Out.WriteLine(string.Join(Gap, padded).TrimEnd());
    }
}
