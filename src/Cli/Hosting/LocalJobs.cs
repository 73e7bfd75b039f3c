using Akka.Actor;
using GlobalVars.Calculus;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Coordinator.Running;
using GlobalVars.Protocol.Hosting;
using GlobalVars.Protocol.Store;
using GlobalVars.Worker.Hosting;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Cli.Hosting;

/// <summary>Runs jobs with the job actor and all shards in this process.</summary>
/// <param name="nameStore">Whether the store came from the command line, and so must be named again.</param>
internal sealed class LocalJobs(Database database, bool nameStore, Streams streams, CancellationToken interrupt)
    : IJobs,
        IJobHost
{
    private readonly JobDesk _desk = new(new JobArchive(new EventStore(database)));
    private Task<ActorSystem>? _system;
    private Placement? _placement;

    public string Locator => nameStore ? $" --store {Shell.Quote(database.Name)}" : "";

    public bool IsStored { get; private set; } = true;

    public ActorSystem System => _system!.Result;

    public JobArchive Archive => _desk.Archive;

    public bool IsService => false;

    public Patience Patience { get; } = Patience.Default with { Failures = 5 };

    public async Task<JobResult> RunAsync(JobRequest request, bool detach)
    {
        if (detach)
            throw new ModelException("--detach needs --cluster");
        StartSystem();
        var output = request.Out is null ? null : OutputFile.Checked(request.Out);
        using var job = await Task.Run(() => PreparedJob.From(request, Environment.ProcessorCount))
            .WaitAsync(interrupt);
        return await RunAsync(job, request.Job is null ? null : await Archive.CreateAsync(job), output);
    }

    public async Task<JobResult> ResumeAsync(string job, RunRequest request, string? output, bool detach)
    {
        if (detach)
            throw new ModelException("--detach needs --cluster");
        StartSystem();
        var id = await Archive.FindAsync(job);
        await using var claim = await _desk.ClaimAsync(
            job,
            id,
            $"follow it with 'gvc status {Shell.Quote(job)} --wait{Locator}'"
        );
        if (claim.History.IsFinal)
            return await WaitAsync(job, output);
        using var prepared = await Archive.LoadAsync(id, claim.History);
        prepared.Settings = request.Over(prepared.Settings);
        if (output is not null)
            GraphFormats.CheckSame(prepared.Definition.Output, output);
        if (prepared.Definition.Output is { } stored)
            prepared.Definition = prepared.Definition with { Output = Path.GetFullPath(output ?? stored) };
        var file = prepared.Definition.Output is null ? null : OutputFile.Checked(prepared.Definition.Output);
        await claim.ForgetCancelAsync();
        return await RunAsync(prepared, claim, file);
    }

    public Task<FileList> TranslateAsync(ModelRequest request) =>
        Task.Run(() => request.Translate()).WaitAsync(interrupt);

    public Task<List<JobView>> ListAsync() => _desk.ListAsync();

    public Task<JobView> StatusAsync(string job) => _desk.StatusAsync(job);

    public Task<JobView> CancelAsync(string job) => _desk.CancelAsync(job);

    public Task DeleteAsync(string job) => _desk.DeleteAsync(job);

    public async Task<JobResult> WaitAsync(string job, string? output) =>
        await Follower.CollectAsync(
            await Follower.UntilStoppedAsync(() => StatusAsync(job), streams, interrupt),
            output,
            async file =>
            {
                var id = await Archive.FindAsync(job);
                await new ChunkReader(
                    Archive.Store,
                    StreamIds.Output(id, (await Archive.HistoryAsync(id)).OutputEpoch!.Value)
                ).CopyToAsync(file);
            }
        );

    public Placement Place() => _placement!;

    public void Retire(IEnumerable<string> workers) { }

    public void Report(LogLevel level, string job, string text)
    {
        if (level > LogLevel.Debug)
            streams.Note($"{(level >= LogLevel.Warning ? "warning: " : "")}job {job}: {text}");
    }

    public async ValueTask DisposeAsync()
    {
        await Archive.Store.DisposeAsync();
        // The shards have been released, so nothing depends on how long the threads take to stop.
        _ = _system?.ContinueWith(system => system.Result.Terminate(), TaskScheduler.Default);
    }

    // Akka starts while the model is compiled.
    private void StartSystem() =>
        _system ??= Task.Run(() => ActorSystem.Create(AkkaSetup.SystemName, AkkaSetup.Common));

    private async Task<JobResult> RunAsync(PreparedJob job, JobClaim? claim, IOutputTarget? output)
    {
        // A limit that the user gives replaces the safe share, in either direction.
        _placement = Placement.Local(
            (await _system!).ActorOf(
                LocalRegion.Props(new WorkerResources(job.Settings.MaxMemory, () => Archive.Store))
            )
        );
        var runner = new JobRunner(this, job, claim, output);
        await using var onInterrupt = interrupt.Register(() => runner.Request(StopReason.Interrupt));
        var run = runner.RunAsync();
        await new ProgressDisplay(streams, () => runner.Progress).ShowUntilAsync(run);
        var result = await run ?? throw new ConflictException();
        IsStored = runner.IsStored;
        return result;
    }
}
