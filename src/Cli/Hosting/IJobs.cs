using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Cli.Hosting;

/// <summary>What a command does once its job is accepted.</summary>
internal enum Attendance
{
    Wait,
    Detach,
}

/// <summary>Where the commands find their jobs: in this process and a store, or on a cluster.</summary>
internal interface IJobs : IAsyncDisposable
{
    /// <summary>What another command needs on its command line to reach the same jobs.</summary>
    string Locator { get; }

    /// <summary>Whether the job that was last run can be resumed.</summary>
    bool IsStored { get; }

    Task<JobResult> RunAsync(JobRequest request, Attendance attendance);

    Task<JobResult> ResumeAsync(string job, RunRequest request, Attendance attendance);

    Task<FileList> TranslateAsync(ModelRequest request);

    Task<List<JobView>> ListAsync();

    Task<JobView> StatusAsync(string job);

    Task<JobView> CancelAsync(string job);

    Task DeleteAsync(string job);

    /// <summary>Waits for a job that runs elsewhere to stop.</summary>
    Task<JobResult> WaitAsync(string job, string? output);
}
