using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Coordinator.Running;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Events;
using GlobalVars.Worker.Analyses;

namespace GlobalVars.Tests.Recovery;

/// <param name="Commands">All that the first team was sent.</param>
internal sealed record WatchedRun(JobResult Result, List<Command> Commands);

/// <summary>Runs stored jobs in this process, and sees every round that they take.</summary>
internal sealed class WatchedJobs : IAsyncDisposable
{
    private readonly Sandbox _box = new();

    public WatchedJobs(IReadOnlyList<AnalysisFactory>? analyses = null)
    {
        Host = new FaultyHost(new Dice(0), faults: 0, _box.PathOf("jobs.db"), analyses);

        // No message is lost here, so no round is to be taken for stalled.
        Host.Patience = Patience.Default with { Stop = Wait.Patience };
    }

    public FaultyHost Host { get; }

    /// <summary>Whether every round pauses at its first chance.</summary>
    public bool PausesAtOnce { get; init; }

    /// <summary>What jobs keep in the scratch folder from their start.</summary>
    public InScratch Scratch { get; set; }

    public static JobRequest Request(JobKind kind, string name, string text, params string[] formulas) =>
        new()
        {
            Command = kind,
            Inputs = [new JobInput(name, text)],
            Properties = [.. formulas.Select(formula => new PropertyRequest(Formula: formula))],
            Shards = 2,
        };

    public async Task<WatchedRun> RunAsync(JobRequest request)
    {
        using var job = PreparedJob.From(request, 2);
        return await RunAsync(job, claim: null, interruptWhen: _ => false);
    }

    /// <summary>
    /// Runs a job until the commands so far meet a condition, and then again from its checkpoint if that stopped it.
    /// </summary>
    public async Task<(WatchedRun Before, WatchedRun After)> InterruptAndResumeAsync(
        JobRequest request,
        Func<List<Command>, bool> when
    )
    {
        using var job = PreparedJob.From(request, 2);
        var before = await RunAsync(job, await Host.Archive.CreateAsync(job), when);
        if (before.Result.IsFinal)
            return (before, before);

        var claim = await Host.Archive.TryClaimAsync(job.Definition.Id);
        return (before, await RunAsync(job, claim, _ => false));
    }

    /// <summary>Runs a stored job, whose first team dies once, when its commands so far meet a condition.</summary>
    public async Task<(WatchedRun Run, bool HasDied)> LoseTeamAsync(JobRequest request, Func<List<Command>, bool> when)
    {
        var (isDue, hasDied) = (false, false);
        bool NoteIfDue(List<Command> commands)
        {
            isDue = when(commands);
            return false;
        }

        Host.DiesInRound = team => team.Value == 0 && isDue && !Interlocked.Exchange(ref hasDied, true);
        using var job = PreparedJob.From(request, 2);
        var run = await RunAsync(job, await Host.Archive.CreateAsync(job), NoteIfDue);
        return (run, hasDied);
    }

    public async ValueTask DisposeAsync()
    {
        await Host.DisposeAsync();
        _box.Dispose();
    }

    private async Task<WatchedRun> RunAsync(PreparedJob job, JobClaim? claim, Func<List<Command>, bool> interruptWhen)
    {
        var output = job.Definition.Output is { } name ? new OutputFile(_box.PathOf(name)) : null;
        var runner = new JobRunner(Host, job, claim, output) { Scratch = Scratch };

        var commands = new List<Command>();
        Host.BeforeRound = (team, round) =>
        {
            if (team.Value == 0)
            {
                commands.Add(round.Orders[0].Command);
                if (interruptWhen(commands))
                    runner.Request(StopReason.Interrupt);
            }

            return PausesAtOnce ? round with { Milliseconds = 0 } : round;
        };
        return new WatchedRun((await runner.RunAsync().WaitAsync(Wait.Patience))!, commands);
    }
}
