using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Storage;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Events;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Phases;

/// <summary>What a job's phases work with during one epoch.</summary>
internal sealed class JobContext(
    JobDefinition definition,
    JobSettings settings,
    JobProgram program,
    RoundDriver rounds,
    Func<int, Stream> openInput,
    Func<JobContext, Task> safePoint
)
{
    private readonly Dictionary<SearchGoal, EvidenceMap> _evidence = [];

    public JobDefinition Definition { get; } = definition;

    public JobSettings Settings { get; } = settings;

    public JobProgram Program { get; } = program;

    public RoundDriver Rounds { get; } = rounds;

    /// <summary>At every safe point it must describe what the shards hold.</summary>
    public JobState State { get; set; } =
        new() { Check = program.Equations is null ? null : Checking.Checker.Initial(program.Equations) };

    public Activity Activity { get; set; } = new("starting");

    /// <summary>How long a round runs before it pauses for a safe point.</summary>
    public int SliceMilliseconds { get; } =
        (int)Math.Clamp(settings.CheckpointSeconds * 500, 1, rounds.Placement.IsLocal ? 200 : 500);

    /// <summary>The edges of a side that is an <c>.aut</c> file.</summary>
    public Stream OpenInput(int side) => openInput(side);

    public EvidenceMap Evidence(SearchGoal goal) =>
        _evidence.TryGetValue(goal, out var map) ? map : _evidence[goal] = new EvidenceMap(Program.Equations!, goal);

    /// <summary>The job may take a checkpoint here, and may stop.</summary>
    public Task SafePointAsync() => safePoint(this);

    /// <summary>Runs a command until it is done or pauses.</summary>
    public Task<RoundResult> SliceAsync(Command command) => Rounds.RunAsync(_ => command, SliceMilliseconds);

    /// <summary>Runs a command to its end, with a safe point before it and at each pause unless it is <paramref name="atomic"/>.</summary>
    public async Task<RoundResult> RunAsync(Command command, bool atomic = false)
    {
        var total = new Tally();
        for (; ; command = new Carry())
        {
            if (!atomic)
                await SafePointAsync();
            var result = await SliceAsync(command);
            total.Add(result.Tally);
            if (result.Tally.Unfinished == 0)
                return result with { Tally = total };
        }
    }

    /// <summary>Puts a question to one shard.</summary>
    public async Task<byte[]?> AskAsync(int shard, Command command) =>
        (await Rounds.RunAsync(s => s == shard ? command : null, int.MaxValue)).Reports[shard]!.Reply;
}

/// <summary>What a job is doing, for its progress display.</summary>
internal sealed record Activity(string Phase, string? Property = null, long? Round = null, long? Blocks = null);
