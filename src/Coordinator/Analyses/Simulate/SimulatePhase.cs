using System.Diagnostics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Walks;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Evidence.Reasons;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Simulate;

/// <summary>
/// Has the shards take numbered random walks, a batch at a time. Of those that fail it reports the one with the lowest
/// number, so the result does not depend on who took which.
/// </summary>
internal sealed class SimulatePhase(JobContext job, WalkSettings settings) : IPhase
{
    private const string NoProof = "no walk has failed, which proves nothing: only 'check' can show that a prop holds";

    // Batches grow until one takes so long.
    private static readonly TimeSpan BatchTime = TimeSpan.FromMilliseconds(200);

    private SimulationState Now
    {
        get => job.State.Simulation!;
        set => job.State = job.State with { Simulation = value };
    }

    private StateSpace Space => field ??= job.Program.NewSpace(_ => throw new UnreachableException("It is a model."));

    private RandomWalker Walker => field ??= new RandomWalker(job.Program, Space, settings.Seed, settings.Depth);

    public static IPhase? For(JobContext job) =>
        job.Definition.Walks is { } walks ? new SimulatePhase(job, walks) : null;

    public JobState Prepare(JobState state) => state with { Simulation = new SimulationState(0, 0, 0, Seconds: 0) };

    public async Task<JobResult> RunAsync(JobResult findings)
    {
        List<PropertyResult> verdicts =
        [
            .. job.Program.Equations!.Properties.Select(each => new PropertyResult(each.Name, Holds: null)),
        ];
        job.Published = job.Published with { Properties = verdicts };
        job.Activity = new JobActivity("simulating");
        var failed = await WalkAsync();

        var runs = failed + 1 ?? Now.Runs;
        findings = await new WalkOutput(job, Walker).WriteAsync(runs, findings with { Runs = runs });
        if (failed is null)
            return findings with
            {
                Properties = verdicts,
                Transitions = Now.Steps,
                Deadlocks = Now.Deadlocks,
                Note = NoteOf(NoProof),
            };

        job.Activity = new JobActivity("shortening");
        var (number, refuted) = await job.ComputeAsync(() => Explain(failed.Value));
        return findings with { Properties = [.. verdicts[..number], refuted, .. verdicts[(number + 1)..]] };
    }

    private string NoteOf(string last) => job.Definition.Note is { } first ? $"{first}\n{last}" : last;

    private bool IsOutOfTime(Stopwatch batch) => Now.Seconds + batch.Elapsed.TotalSeconds >= settings.Seconds;

    // The number of the first walk that fails, if one does.
    private async Task<long?> WalkAsync()
    {
        var size = (long)job.Sharding.Count;
        var clock = new Stopwatch();
        for (; Now.Runs < settings.Runs && !IsOutOfTime(clock); clock.Reset())
        {
            clock.Start();
            if (await RunBatchAsync(Now.Runs + Math.Min(size, settings.Runs - Now.Runs), clock) is { } failed)
                return failed;

            size *= clock.Elapsed < BatchTime ? 2 : 1;
        }

        return null;
    }

    // The job's state moves on only with whole batches, and with the last.
    private async Task<long?> RunBatchAsync(long end, Stopwatch clock)
    {
        var tally = new Tally();
        for (Command command = new TakeWalks(settings.Seed, settings.Depth, Now.Runs, end); ; command = new Continue())
        {
            await job.Epoch.SafePointAsync();
            var slice = await job.RunSliceAsync(command);
            tally.Add(slice.Tally);

            var shards = slice.Replies<Walked>();
            var isLast = slice.IsFinished || IsOutOfTime(clock);
            var hindmost = shards.MinBy(shard => shard.Next)!;
            var failed = shards.Where(shard => shard.HasFailed).MinBy(shard => shard.Next);
            if (failed is not null && (isLast || failed == hindmost))
                return failed.Next;
            if (!isLast)
                continue;

            Now = new SimulationState(
                Math.Min(end, hindmost.Next),
                Now.Steps + tally.Transitions,
                Now.Deadlocks + tally.Deadlocks,
                Now.Seconds + clock.Elapsed.TotalSeconds
            );
            return null;
        }
    }

    /// <exception cref="RunTimeErrorException">The walk ends in one.</exception>
    private (int Property, PropertyResult Verdict) Explain(long run)
    {
        var (program, system) = (job.Program, job.Program.Equations!);
        var (taken, end) = Walker.Record(run);
        if (end is not (WalkEnd.Fails or WalkEnd.Error))
            throw new InvalidOperationException("A walk that failed on a shard does not fail here.");

        var (walk, finding, isShortest) = Shortener.Shorten(program, Space, taken, Walker.Finding!);
        var replay = new Replay(program);
        if (finding.IsError)
        {
            var atom =
                finding.Equation is { } id && system[id] is { Kind: EquationKind.Atom, Tag: null } equation
                    ? system.Atoms[equation.Atom]
                    : null;
            throw new RunTimeErrorException(replay.Error(walk, atom) with { Shortest = isShortest ? null : false });
        }

        var property = system.Properties[finding.Property!.Value];
        var real = program.Graph.Unwrap(walk);
        var verdict = replay.Explain(new PropertyResult(property.Name, Holds: false), real, isInDoubt: !isShortest);
        var reason = ReasonFinder.Find(program, property, property.Root, real, finding.Equation);
        return (
            finding.Property.Value,
            new WatcherNotes(program, real).AddTo(verdict, offers: []) with
            {
                Because = Because.Of(reason),
            }
        );
    }
}
