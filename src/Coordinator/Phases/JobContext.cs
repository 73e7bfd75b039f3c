using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Phases;

/// <summary>What a job is doing, for its progress display.</summary>
internal sealed record JobActivity(string Phase, string? Property = null, long? Round = null, long? Blocks = null)
{
    public static JobActivity Exploring { get; } = new("exploring");
}

/// <summary>What the phases need from whoever runs their epoch.</summary>
internal interface IEpoch
{
    /// <summary>Null if the job writes no file.</summary>
    IOutputTarget? Output { get; }

    /// <summary>For work that has no safe points. The job's state must describe the shards when it ends so.</summary>
    CancellationToken Stopping { get; }

    /// <summary>The edges that a side lists.</summary>
    Stream OpenInput(int side);

    /// <summary>The job may take a checkpoint here, and may stop by throwing.</summary>
    Task SafePointAsync();

    /// <summary>
    /// A pause at which no checkpoint can be taken. A job that is overdue to stop throws all the same.
    /// </summary>
    void UnsafePoint();
}

/// <summary>What a job's phases work with during one epoch.</summary>
internal sealed class JobContext(
    JobDefinition definition,
    JobSettings settings,
    JobProgram program,
    RoundDriver rounds,
    IEpoch epoch
)
{
    // A pause costs a barrier, and barriers are dearer across a network.
    private const int MostLocalSliceMilliseconds = 200;
    private const int MostClusterSliceMilliseconds = 500;

    // How long a round runs before it pauses for a safe point: at most half the time between checkpoints.
    private readonly int _sliceMilliseconds = (int)
        Math.Clamp(
            settings.CheckpointSeconds * 1000 / 2,
            1,
            rounds.Placement.IsLocal ? MostLocalSliceMilliseconds : MostClusterSliceMilliseconds
        );

    public JobDefinition Definition { get; } = definition;

    public JobSettings Settings { get; } = settings;

    public JobProgram Program { get; } = program;

    public RoundDriver Rounds { get; } = rounds;

    public IEpoch Epoch { get; } = epoch;

    public Sharding Sharding => Rounds.Sharding;

    /// <summary>At every safe point it must describe what the shards hold.</summary>
    public JobState State { get; set; } = new();

    /// <summary>
    /// What the phases have found so far. It shows in the job's progress, and in its result however the job stops. Its
    /// props have no evidence: that is in the <see cref="State"/>.
    /// </summary>
    public JobResult Published { get; set; } = new();

    public JobActivity Activity { get; set; } = new("starting");

    /// <summary>Unless it is null, commands go to the first shard alone, and this is what it is sent.</summary>
    public Func<Command, Command>? Detour { get; set; }

    /// <summary>Whether the shards are asked to keep edges now, which they could do in a scratch folder.</summary>
    public bool HasEdges { get; set; }

    /// <summary>Unless it is null, all that this epoch is for.</summary>
    public LastTry? LastTry { get; set; }

    /// <summary>What a phase that has met a limit leaves to another epoch.</summary>
    public LastTry? NextTry { get; set; }

    /// <summary>Whether commands go to a single shard that has the whole graph.</summary>
    public bool IsOnOneShard => Detour is not null || Sharding.Count == 1;

    private long ShardMemoryHere => Rounds.Placement.IsLocal ? Rounds.Memory : 0;

    /// <summary>Runs a command until it is done or pauses.</summary>
    public Task<RoundResult> RunSliceAsync(Command command) =>
        Detour is null ? RunOnShardsAsync(command) : RunOnDetourAsync(command);

    /// <summary>
    /// The same for a command that is for all shards whatever the detour, such as one of a checkpoint.
    /// </summary>
    public Task<RoundResult> RunOnShardsAsync(Command command) => Rounds.RunAsync(_ => command, _sliceMilliseconds);

    /// <summary>Runs a command to its end, with a safe point before it and at each pause.</summary>
    public async Task<RoundResult> RunAsync(Command command)
    {
        await Epoch.SafePointAsync();
        return await RunToEndAsync(command, Epoch.SafePointAsync);
    }

    /// <summary>Runs a command to its end, or to a pause at which it may not go on. Others are safe points.</summary>
    public Task<RoundResult> RunWhileAsync(Command command, Func<bool> mayGoOn) =>
        RunToEndAsync(command, Epoch.SafePointAsync, mayGoOn);

    /// <summary>
    /// Runs a command to its end with no safe point, for work that <see cref="State"/> cannot describe.
    /// </summary>
    public Task<RoundResult> RunAtomicallyAsync(Command command) => RunToEndAsync(command, () =>
        {
            Epoch.UnsafePoint();
            return Task.CompletedTask;
        });

    /// <summary>Puts a question to one shard, or to the one that stands in for all.</summary>
    public async Task<T> AskAsync<T>(ShardId shard, Command question)
        where T : Reply
    {
        var result = Detour is not null
            ? await RunOnDetourAsync(question)
            : await Rounds.RunAsync(asked => asked == shard ? question : null, RoundDriver.NoPause);
        return result.Replies<T>().Single();
    }

    /// <summary>Does the coordinator's own work under a <see cref="WorkBudget"/>, on a thread that may block.</summary>
    public Task<T> ComputeAsync<T>(Func<T> work) =>
        MemoryLimits.BudgetFor(Activity.Phase, Settings.MaxMemory, ShardMemoryHere, Epoch.Stopping).RunAsync(work);

    /// <exception cref="MemoryLimitException">The coordinator may not take so much for this job.</exception>
    public void RequireMemory(long bytes)
    {
        var left = MemoryLimits.LeftOf(Settings.MaxMemory, ShardMemoryHere);
        if (bytes > left)
            throw new MemoryLimitException(
                $"{MemoryLimits.Reached(Settings.MaxMemory ?? left)} while {Activity.Phase}"
            );
    }

    private Task<RoundResult> RunOnDetourAsync(Command command)
    {
        var sent = command is Continue ? command : Detour!(command);
        return Rounds.RunAsync(shard => shard == ShardId.First ? sent : null, _sliceMilliseconds);
    }

    // The result has the replies of the last slice, and the tally of all.
    private async Task<RoundResult> RunToEndAsync(Command command, Func<Task> atPause, Func<bool>? mayGoOn = null)
    {
        var result = await RunSliceAsync(command);
        while (!result.IsFinished && mayGoOn?.Invoke() != false)
        {
            var earlier = result.Tally with { Unfinished = 0 };
            await atPause();
            result = await RunSliceAsync(new Continue());
            result.Tally.Add(earlier);
        }

        return result;
    }
}
