using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Phases;

/// <summary>What a job is doing, for its progress display.</summary>
internal sealed record JobActivity(string Phase, string? Property = null, long? Round = null, long? Blocks = null);

/// <summary>What the phases need from whoever runs their epoch.</summary>
internal interface IEpoch
{
    /// <summary>Null if the job writes no file.</summary>
    IOutputTarget? Output { get; }

    /// <summary>The edges of a side that is an <c>.aut</c> file.</summary>
    Stream OpenInput(int side);

    /// <summary>The job may take a checkpoint here, and may stop by throwing.</summary>
    Task SafePointAsync();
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

    public JobActivity Activity { get; set; } = new("starting");

    /// <summary>Runs a command until it is done or pauses.</summary>
    public Task<RoundResult> RunSliceAsync(Command command) => Rounds.RunAsync(_ => command, _sliceMilliseconds);

    /// <summary>Runs a command to its end, with a safe point before it and at each pause.</summary>
    public Task<RoundResult> RunAsync(Command command) => RunToEndAsync(command, Epoch.SafePointAsync);

    /// <summary>
    /// Runs a command to its end with no safe point, for work that <see cref="State"/> cannot describe.
    /// </summary>
    public Task<RoundResult> RunUninterruptedAsync(Command command) => RunToEndAsync(command, () => Task.CompletedTask);

    /// <summary>Puts a question to one shard.</summary>
    public async Task<T> AskAsync<T>(ShardId shard, Command question)
        where T : Reply
    {
        var result = await Rounds.RunAsync(asked => asked == shard ? question : null, RoundDriver.NoPause);
        return result.Replies<T>().Single();
    }

    // The result has the replies of the last slice, and the tally of all.
    private async Task<RoundResult> RunToEndAsync(Command command, Func<Task> beforeSlice)
    {
        await beforeSlice();
        var result = await RunSliceAsync(command);
        while (!result.IsFinished)
        {
            var earlier = result.Tally with { Unfinished = 0 };
            await beforeSlice();
            result = await RunSliceAsync(new Continue());
            result.Tally.Add(earlier);
        }

        return result;
    }
}
