using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Tests.Commands;

public sealed class ProgressDisplayTests
{
    [Fact]
    public async Task A_note_moves_the_live_display_out_of_its_way()
    {
        using StringWriter output = new(),
            screen = new();
        var streams = new Streams(output, TextWriter.Synchronized(screen), ErrorIsTerminal: true);
        string Screen()
        {
            lock (streams.Error)
                return screen.ToString();
        }

        var job = new TaskCompletionSource();
        var display = new ProgressDisplay(streams, () => new JobProgress("exploring", 1234, 0, 7, 0, 0)).ShowUntilAsync(
            job.Task
        );
        await Wait.UntilAsync(
            () => Task.FromResult(Screen().Contains("exploring: 1,234 states", StringComparison.Ordinal)),
            Screen
        );
        streams.Note("stored in [here]");
        job.SetResult();
        await display;

        // The cursor goes up over the display, whose lines are erased, and the display is drawn again below the note.
        Assert.Matches(@"(?s)\e\[\d*A[^\n]*stored in \[here\].*exploring", Screen());
        Assert.Empty(output.ToString());
    }
}
