using System.Diagnostics;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Protocol;
using Spectre.Console;

namespace GlobalVars.Cli.Terminal;

/// <summary>Shows a job's progress on standard error: live on a terminal, and as an occasional line in a pipe.</summary>
internal sealed class ProgressDisplay(Streams streams, Func<JobProgress?> progress)
{
    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(250);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Queue<(double Seconds, long States)> _recent = new();

    public async Task ShowUntilAsync(Task job)
    {
        // A short job shows nothing, and so does not pay for loading the display.
        if (await EndsWithinAsync(job, Refresh * 3))
            return;
        await (streams.ErrorIsTerminal ? LiveAsync(job) : LinesAsync(job));
    }

    private static async Task<bool> EndsWithinAsync(Task job, TimeSpan time) =>
        await Task.WhenAny(job, Task.Delay(time)) == job;

    private async Task LinesAsync(Task job)
    {
        Describe();
        for (
            var seconds = 2;
            !await EndsWithinAsync(job, TimeSpan.FromSeconds(seconds));
            seconds = Math.Min(60, seconds + 1)
        )
            await streams.Error.WriteLineAsync(Describe());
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
        while (_recent.Count > 1 && elapsed.TotalSeconds - _recent.Peek().Seconds > 3)
            _recent.Dequeue();
        var (since, before) = _recent.Count > 0 ? _recent.Peek() : (0, 0);
        _recent.Enqueue((elapsed.TotalSeconds, now.States));
        var rate = Math.Max(0, now.States - before) / (elapsed.TotalSeconds - since);
        string?[] parts =
        [
            now.Round is { } round ? $"round {round:N0}" : null,
            now.Blocks is { } blocks ? $"{blocks:N0} blocks" : null,
            $"{now.States:N0} states",
            now.Phase == "exploring" ? $"{rate:N0}/s" : null,
            $"depth {now.Depth:N0}",
            Sizes.Format(now.Memory),
        ];
        return $"{time} {now.Phase}{(now.Property is null ? "" : " " + now.Property)}: {string.Join(", ", parts.OfType<string>())}";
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
