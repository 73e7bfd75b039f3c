using GlobalVars.Calculus;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Cli.Hosting;

/// <summary>Follows a job that runs in another process.</summary>
internal sealed class Follower(Streams streams, Outputs outputs, CancellationToken interrupt)
{
    // A short job is seen to end soon, and a long one is not asked about too often.
    private const int FirstPauseMilliseconds = 20;
    private const int PauseGrowthMilliseconds = 5;
    private const int MostPauseMilliseconds = 500;

    // Kept for another try at a download, which must not start a pipe again.
    private IOutputTarget? _target;

    public async Task<JobView> UntilStoppedAsync(Func<Task<JobView>> status)
    {
        JobProgress? progress = null;

        async Task<JobView> PollAsync()
        {
            var pause = FirstPauseMilliseconds;
            while (true)
            {
                var view = await status();
                if (view.Status is not (JobStatus.Queued or JobStatus.Running))
                    return view;

                progress = view.Progress;
                await Task.Delay(pause, interrupt);
                pause = Math.Min(pause + PauseGrowthMilliseconds, MostPauseMilliseconds);
            }
        }

        var polling = PollAsync();
        await new ProgressDisplay(streams, () => progress).ShowUntilAsync(polling);
        return await polling;
    }

    /// <summary>The result of a stopped job, with the output that it left in the store copied to a file.</summary>
    /// <param name="output">Null for the name that the job was given, in the current folder.</param>
    public async Task<JobResult> CollectAsync(JobView view, string? output, Func<Stream, Task> download)
    {
        var result = view.Result
            ?? new JobResult
            {
                Job = view.Job,
                Status = view.Status,
                Reason = view.Reason,
            };
        if (view.Output is null)
        {
            if (output is not null && result.IsFinal && output != result.Output)
                streams.Note($"warning: {output} is not written: the job has finished, and its graph is not kept");

            return result;
        }

        var name = Outputs.NameOf(output ?? view.Output);
        if (!GraphFormats.AreAlike(view.Output, name))
            throw new ModelException($"--out {name}: the job has finished, and wrote {view.Output} in another format");

        _target ??= outputs.Checked(name);
        await _target.WriteAsync(download, interrupt);
        return result with { Output = name };
    }
}
