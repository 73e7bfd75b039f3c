using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;

namespace GlobalVars.Cli.Hosting;

/// <summary>Follows a job that runs in another process.</summary>
internal static class Follower
{
    public static async Task<JobView> UntilStoppedAsync(
        Func<Task<JobView>> status,
        Streams streams,
        CancellationToken interrupt
    )
    {
        JobView? view = null;
        async Task PollAsync()
        {
            for (
                var pause = 20;
                (view = await status()).Status is JobStatus.Queued or JobStatus.Running;
                pause = Math.Min(pause + 5, 500)
            )
                await Task.Delay(pause, interrupt);
        }
        var polling = PollAsync();
        await new ProgressDisplay(streams, () => view?.Progress).ShowUntilAsync(polling);
        await polling;
        return view!;
    }

    /// <summary>The result of a stopped job, with the output that it left in the store copied to a file.</summary>
    public static async Task<JobResult> CollectAsync(JobView view, string? output, Func<Stream, Task> download)
    {
        var result = view.Result
            ?? new JobResult
            {
                Job = view.Job,
                Status = view.Status,
                Reason = view.Reason,
            };
        if (view.Output is null)
            return result;
        var path = Path.GetFullPath(output ?? view.Output);
        GraphFormats.CheckSame(view.Output, path);
        await OutputFile.Checked(path).WriteAsync(download);
        return result with { Output = path };
    }
}
