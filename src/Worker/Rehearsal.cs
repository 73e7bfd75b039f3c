using System.Diagnostics;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Programs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Analyses;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker;

/// <summary>
/// Explores the first few thousand states of a program, and throws them away. That has the JIT compile the kernels and
/// the model's rules at a time when a core is idle anyway.
/// </summary>
internal sealed class Rehearsal : ITransport
{
    private const int MostStates = 3_000;
    private const long MostBytes = 16 << 20;

    private static readonly TimeSpan MostTime = TimeSpan.FromSeconds(1);
    private static readonly Attempt Attempt = new(nameof(Rehearsal), Epoch: 0);

    private readonly Team _team;
    private long _round;

    private Rehearsal(JobProgram program, IReadOnlyList<AnalysisFactory> analyses)
    {
        var budget = new MemoryBudget(MostBytes, reason: "");
        var epoch = new EpochResources(
            Attempt.Job,
            program,
            budget,
            Scratch: null,
            () => throw new UnreachableException(),
            analyses
        );
        _team = new Team(
            epoch,
            new StartTeam(Attempt, new TeamId(0), [new WorkerShare(Cores: 1, Shards: 1)], Worker: "", MaxMemory: null),
            this
        );
    }

    /// <summary>It needs a deep stack.</summary>
    public static void Run(JobProgram program, IReadOnlyList<AnalysisFactory> analyses)
    {
        if (!program.CanExpandAnywhere || program.Sources.Any(source => source.Seeds().Length > MostStates))
            return;

        using var timeIsUp = new CancellationTokenSource(MostTime);
        var rehearsal = new Rehearsal(program, analyses);
        try
        {
            new WorkBudget(MostBytes, reason: "", timeIsUp.Token).Run(() => rehearsal.Explore(program));
        }
        catch (Exception e) when (e is LimitException or OperationCanceledException)
        {
            // The job itself has a limit of its own.
        }
        finally
        {
            rehearsal._team.Release();
        }
    }

    void ITransport.Send(TeamId to, IJobMessage message) => throw new UnreachableException();

    void ITransport.Report(long round, Tally tally) { }

    private Reply? Explore(JobProgram program)
    {
        Run(new Seed(program.Seeds));
        Run(new Gather(Level: 0, Scouts: 1, MostStates));
        var run = new RunAhead(Scouts: 1, MostLevels: MostStates, MostStates, MostWidth: MostStates);
        var levels = ((RanAhead)Run(run)!).ExpandedLevels;
        Run(new TakeIn(Level: 0, levels));
        return Run(new Expand(levels));
    }

    private Reply? Run(Command command)
    {
        _team.Begin(new BeginRound(Attempt, ++_round, [new Order(command, [ShardId.First])], Milliseconds: 0));
        while (_team.Exchange.Pump()) { }
        return _team.Reports()[0].Reply;
    }
}
