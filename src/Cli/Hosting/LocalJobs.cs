using Akka.Actor;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Cli.Terminal;
using GlobalVars.Clustering.Actors;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Coordinator.Running;
using GlobalVars.Protocol;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Journals;
using GlobalVars.Store.Objects;
using GlobalVars.Worker;
using GlobalVars.Worker.Hosting;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Cli.Hosting;

/// <summary>Runs jobs with the job actor and all shards in this process.</summary>
internal sealed class LocalJobs(
    Database database,
    string locator,
    Streams streams,
    Outputs outputs,
    CancellationToken interrupt
) : IJobs, IJobHost
{
    // One serves all the jobs of a process.
    private static readonly Lazy<Task<ActorSystem>> Host = new(() => Task.Run(AkkaSetup.NewLocalSystem));

    private readonly JobCatalog _catalog = new(new JobArchive(new EventStore(database)));
    private IActorRef? _region;
    private Placement? _placement;

    public string Locator => locator;

    public string? ScratchFolder { get; init; }

    /// <summary>The place for their bulk. Null leaves a resumed job the one that it has.</summary>
    public string? Checkpoints { get; init; }

    public bool IsStored { get; private set; } = true;

    public ActorSystem System => Host.Value.Result;

    public JobArchive Archive => _catalog.Archive;

    public IReadOnlyList<PhaseFactory> Phases => AnalysisRegistry.OnCoordinator;

    public bool IsService => false;

    // Nothing is going to come back that is worth a long wait.
    public Patience Patience { get; } = Patience.Default with { Failures = 5 };

    public async Task<JobResult> RunAsync(JobRequest request, Attendance attendance)
    {
        Start(attendance);
        var output = request.Out is null ? null : outputs.Checked(request.Out);
        using var job = await CompileAsync(
            () => PreparedJob.From(request, Environment.ProcessorCount, ScratchFolder),
            request.MaxMemory
        );

        await PlaceCheckpointsAsync(job);

        // A job without a name is stored only if it lasts until a checkpoint.
        var claim = request.Job is null ? null : await Archive.CreateAsync(job);
        return await RunAsync(job, claim, output);
    }

    public async Task<JobResult> ResumeAsync(string job, RunRequest request, Attendance attendance)
    {
        Start(attendance);
        var id = await Archive.FindAsync(job);
        var advice = $"follow it with 'gvc status {Shell.Quote(job)} --wait{Locator}'";
        await using var claim = await _catalog.ClaimAsync(job, id, advice);
        if (claim.History.IsFinal)
            return await WaitAsync(job, request.Out);

        using var stored = await Archive.LoadAsync(id, claim.History).WaitAsync(interrupt);
        stored.Settings = request.Over(stored.Settings);
        await PlaceCheckpointsAsync(stored);
        var mender = new JobMender(Archive, claim, warn: text => Report(LogLevel.Warning, job, text));
        var prepared = await mender.MendAsync(stored, interrupt);
        var file = RedirectOutput(prepared, request.Out);
        await claim.ForgetCancelAsync();
        return await RunAsync(prepared, claim, file);
    }

    public Task<FileList> TranslateAsync(ModelRequest request) => CompileAsync(request.Translate, request.MaxMemory);

    public Task<List<JobView>> ListAsync() => _catalog.ListAsync();

    public Task<JobView> StatusAsync(string job) => _catalog.StatusAsync(job);

    public Task<JobView> CancelAsync(string job) => _catalog.CancelAsync(job);

    public Task DeleteAsync(string job) => _catalog.DeleteAsync(job);

    public async Task<JobResult> WaitAsync(string job, string? output)
    {
        var follower = new Follower(streams, outputs, interrupt);
        var stopped = await follower.UntilStoppedAsync(() => StatusAsync(job));
        streams.Warn(stopped.Warnings);
        return await follower.CollectAsync(stopped, output, file => CopyStoredOutputAsync(job, file));
    }

    public Placement Place() => _placement!;

    public void Retire(IEnumerable<string> workers) { }

    public void Report(LogLevel level, string job, string text)
    {
        var prefix = level >= LogLevel.Warning ? "warning: " : "";
        if (level > LogLevel.Debug)
            streams.Note($"{prefix}job {job}: {text}");
    }

    public async ValueTask DisposeAsync()
    {
        await Archive.Store.DisposeAsync();
        _region?.Tell(PoisonPill.Instance);
    }

    // A place that the job has already is not tried out: that would make a folder which is only unmounted.
    private async Task PlaceCheckpointsAsync(PreparedJob job)
    {
        if (Checkpoints is null || Checkpoints == job.Settings.Checkpoints)
            return;

        await ObjectStore.At(Checkpoints).TryOutAsync().WaitAsync(interrupt);
        job.Settings = job.Settings with { Checkpoints = Checkpoints };
    }

    // Returns the file that the resumed job writes, if it writes one.
    private IOutputTarget? RedirectOutput(PreparedJob job, string? newPath)
    {
        RequestRules.CheckOutput(job.Definition.Kind, newPath);
        if ((newPath ?? job.Definition.Output) is not { } path)
            return null;

        var name = Outputs.NameOf(path);
        job.Definition = job.Definition with { Output = name };
        if (newPath is not null)
            job.Settings = job.Settings with { Output = name };

        return outputs.Checked(name);
    }

    // Reading from a pipe has no checks for a stop, so an interrupt does not wait for the work to end.
    private Task<T> CompileAsync<T>(Func<T> compile, long? maxMemory)
    {
        var budget = MemoryLimits.BudgetFor("compiling", maxMemory, taken: 0, interrupt);
        return ProgressDisplay.WhileAsync(streams, "compiling", budget.RunAsync(compile).WaitAsync(interrupt));
    }

    // Akka takes longer to start than most models take to compile.
    private static string Rehearse(JobProgram program)
    {
        Rehearsal.Run(program, AnalysisRegistry.OnShards);
        return ResultJson.Write(new JobResult());
    }

    // Akka starts while the model is compiled.
    private static void Start(Attendance attendance)
    {
        if (attendance == Attendance.Detach)
            throw new ModelException("--detach needs --cluster");

        _ = Host.Value;
    }

    private async Task CopyStoredOutputAsync(string job, Stream file)
    {
        var id = await Archive.FindAsync(job);
        var history = await Archive.HistoryAsync(id);
        await new ChunkReader(Archive.Store, StreamIds.Output(id, history.OutputEpoch!.Value)).CopyToAsync(file);
    }

    private async Task<JobResult> RunAsync(PreparedJob job, JobClaim? claim, IOutputTarget? output)
    {
        streams.Warn(Findings.WarningsOf(job.Definition));

        // A limit that the user gives replaces the safe share, in either direction.
        var resources = new WorkerResources(job.Settings.MaxMemory, () => Archive.Store, AnalysisRegistry.OnShards)
        {
            OnlyProgram = job.Program,
            ScratchFolder = ScratchFolder,
        };
        if (!Host.Value.IsCompleted)
            _ = DeepStack.RunAsync(() => Rehearse(job.Program));

        _region = (await Host.Value).ActorOf(LocalRegion.Props(resources));
        _placement = Placement.Local(_region) with { HasProgram = true };

        var runner = new JobRunner(this, job, claim, output);
        await using var onInterrupt = interrupt.Register(() =>
        {
            runner.Request(StopReason.Interrupt);
            streams.Note("stopping after a checkpoint; a second Ctrl-C stops at once");
        });
        var run = runner.RunAsync();
        await new ProgressDisplay(streams, () => runner.Progress).ShowUntilAsync(run);

        var result = await run ?? throw new ConflictException();
        IsStored = runner.IsStored;
        return result;
    }
}
