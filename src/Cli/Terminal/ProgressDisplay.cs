using System.Diagnostics;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol;
using Spectre.Console;

namespace GlobalVars.Cli.Terminal;

/// <summary>
/// Shows a job's progress on standard error: live on a terminal, and as an occasional line in a pipe.
/// </summary>
internal sealed class ProgressDisplay(Streams streams, Func<JobProgress?> progress)
{
    // In a pipe, the lines come ever more seldom.
    private const int FirstLineSeconds = 2;
    private const int MostLineSeconds = 60;
    private const double RateWindowSeconds = 3;

    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(250);

    // A short job shows nothing, and so does not pay for loading the display.
    private static readonly TimeSpan QuietTime = 3 * Refresh;

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Queue<(double Seconds, long States)> _recent = new();

    private readonly HashSet<string> _toldVerdicts = [];

    /// <summary>For work that comes before there is a job, and so has no counts.</summary>
    public static async Task<T> WhileAsync<T>(Streams streams, string phase, Task<T> work)
    {
        await new ProgressDisplay(streams, () =>
            new JobProgress(phase, States: 0, Transitions: 0, Depth: 0, Frontier: 0, Memory: 0)
        ).ShowUntilAsync(work);
        return await work;
    }

    public async Task ShowUntilAsync(Task job)
    {
        if (await EndsWithinAsync(job, QuietTime))
            return;

        await (streams.ErrorIsTerminal ? LiveAsync(job) : LinesAsync(job));
    }

    private static async Task<bool> EndsWithinAsync(Task job, TimeSpan time) =>
        await Task.WhenAny(job, Task.Delay(time)) == job;

    private async Task LinesAsync(Task job)
    {
        // The first rate is measured from here.
        Describe();

        var seconds = FirstLineSeconds;
        while (!await EndsWithinAsync(job, TimeSpan.FromSeconds(seconds)))
        {
            await streams.Error.WriteLineAsync(Describe());
            seconds = Math.Min(MostLineSeconds, seconds + 1);
        }
    }

    private async Task LiveAsync(Task job)
    {
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new TerminalOutput(streams.Error),
                Ansi = AnsiSupport.Yes,
                Interactive = InteractionSupport.Yes,
                ColorSystem = Streams.AllowsColour ? ColorSystemSupport.Standard : ColorSystemSupport.NoColors,
            }
        );
        streams.AboveDisplay = console.WriteLine;
        await console
            .Status()
            .StartAsync(Markup.Escape(Describe()), async status =>
            {
                while (!await EndsWithinAsync(job, Refresh))
                    status.Status(Markup.Escape(Describe()));
            });
        streams.AboveDisplay = null;
    }

    private string Describe()
    {
        var elapsed = _clock.Elapsed;
        var time = $"[{(int)elapsed.TotalHours}:{elapsed:mm\\:ss}]";
        if (progress() is not { } now)
            return $"{time} waiting";

        TellNewVerdicts(time, now);
        if (now.Runs is { } runs)
        {
            var stepRate = RateAt(elapsed.TotalSeconds, now.Transitions);
            return $"{time} {now.Phase}: {runs:N0} walks, {now.Transitions:N0} steps, {stepRate:N0}/s";
        }

        if (now.States == 0)
            return $"{time} {now.Phase}";

        var rate = RateAt(elapsed.TotalSeconds, now.States);
        string?[] parts =
        [
            now.Round is { } round ? $"round {round:N0}" : null,
            now.Blocks is { } blocks ? $"{blocks:N0} blocks" : null,
            $"{now.States:N0} states",
            now.Phase == "exploring" ? $"{rate:N0}/s" : null,
            $"depth {now.Depth:N0}",
            JobWords.Frontier(now),
            Sizes.Format(now.Memory),
            JobWords.MemoryOutlook(now),
        ];
        var doing = now.Property is null ? now.Phase : $"{now.Phase} {now.Property}";
        return $"{time} {doing}: {string.Join(", ", parts.OfType<string>())}";
    }

    // The result comes only at the end, which may be hours after its first verdict.
    private void TellNewVerdicts(string time, JobProgress now)
    {
        var decided = (now.Properties ?? []).Where(property => property.Holds is not null);
        var verdicts = decided.Select(property => $"{property.Name}: {property.Verdict}");
        if (now.Equivalent is { } areEquivalent)
            verdicts = verdicts.Append(areEquivalent ? "equivalent" : "not equivalent");

        foreach (var verdict in verdicts.Where(_toldVerdicts.Add))
            streams.Note($"{time} {verdict.ReplaceLineEndings(" ")}");
    }

    // States a second, over the last few seconds.
    private double RateAt(double seconds, long states)
    {
        while (_recent.Count > 1 && seconds - _recent.Peek().Seconds > RateWindowSeconds)
            _recent.Dequeue();

        var earlier = _recent.Count > 0 ? _recent.Peek() : default;
        _recent.Enqueue((seconds, states));
        return Math.Max(0, states - earlier.States) / (seconds - earlier.Seconds);
    }

    private sealed class TerminalOutput(TextWriter writer) : IAnsiConsoleOutput
    {
        public TextWriter Writer => writer;

        public bool IsTerminal => true;

        public int Width => Console.WindowWidth is > 0 and var width ? width : 80;

        public int Height => Console.WindowHeight is > 0 and var height ? height : 24;

        public void SetEncoding(System.Text.Encoding encoding) { }
    }
}
