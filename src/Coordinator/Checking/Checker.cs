using System.Text.Json;
using GlobalVars.Calculus.Logic;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Events;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Checking;

/// <summary>
/// Decides a job's props. It explores, and solves what it has at growing sizes and at each prop's modal depth, until
/// every prop is settled. Those places depend on the model alone.
/// </summary>
internal sealed class Checker(JobContext job)
{
    private const long FirstSolve = 256;

    // How often it explores on in the hope of a shorter trace, once the graph is as deep as the trace is long.
    private const int Retries = 3;

    private readonly EquationSystem _system = job.Program.Equations!;
    private readonly Explorer _explorer = new(job);

    private CheckState Now
    {
        get => job.State.Check!;
        set => job.State = job.State with { Check = value };
    }

    private List<int> Open =>
        [.. Enumerable.Range(0, _system.Properties.Length).Where(p => !Now.Properties[p].IsSettled)];

    public static CheckState Initial(EquationSystem system) =>
        new(
            [.. system.Properties.Select(p => Store(new PropertyResult(p.Name, null), false, 0))],
            FirstSolve,
            -1,
            null
        );

    public static List<PropertyResult> Results(CheckState state) =>
        [.. state.Properties.Select(p => JsonSerializer.Deserialize(p.Result, JobJson.Contract.PropertyResult)!)];

    public async Task RunAsync()
    {
        // With set edges, the contexts bound the depth, and an error counts only if a prop depends on its state.
        var hasSets = job.Program.Composite is not null;
        var depths = _system.ModalDepths();
        while (Open.Count > 0)
        {
            try
            {
                var depth = Open.Select(p => (long)depths[_system.Properties[p].Root])
                    .Where(d => !hasSets && d > Now.SolvedLevel && d < int.MaxValue)
                    .DefaultIfEmpty(long.MaxValue)
                    .Min();
                if (Now.Solving is null)
                    await _explorer.AdvanceAsync(Now.NextSolve, depth, pastErrors: hasSets);
            }
            catch (StateLimitException limit)
            {
                await SolveAtLimitAsync(limit, hasSets);
                return;
            }
            if (!hasSets && _explorer.Now.FaultyLevel is { } level)
                throw await new Tracer(job).ErrorAsync(level);
            var (now, attempt) = (_explorer.Now, new SolveAttempt(job, _explorer.Now.Level, isLast: false));
            var properties = await DecideAsync(attempt);
            Now = new CheckState(
                properties,
                Math.Max(Now.NextSolve, now.States * (now.States < 1 << 20 ? 2 : 4)),
                now.Level,
                null
            );
            if (Open.Count == 0)
                return;
            if (now.IsComplete)
                throw new InvalidOperationException("A prop is undecided on the whole graph.");
            await job.RunAsync(new Forget());
        }
    }

    private static PropertyState Store(PropertyResult result, bool isSettled, int retries) =>
        new(JsonSerializer.Serialize(result, JobJson.Contract.PropertyResult), isSettled, retries);

    // What is decided here is reported but not kept, so a resumed job stops where an undisturbed one would.
    private async Task SolveAtLimitAsync(StateLimitException limit, bool hasSets)
    {
        var level = _explorer.CertainLevel;
        if (!hasSets && _explorer.Now.FaultyLevel is { } faulty && faulty < level)
            throw await new Tracer(job).ErrorAsync(faulty);
        var decided = Now with { Properties = await DecideAsync(new SolveAttempt(job, level, isLast: true)) };
        limit.Properties = Results(decided);
        if (limit.Properties.Exists(p => p.Holds is null))
            throw limit;
        Now = decided;
    }

    private async Task<PropertyState[]> DecideAsync(SolveAttempt attempt)
    {
        PropertyState[] properties = [.. Now.Properties];
        var verdicts = await attempt.SolveAsync(Open);
        foreach (var (p, holds) in verdicts)
        {
            var (name, root) = _system.Properties[p];
            job.Activity = new Activity("tracing", name);
            var evidence = new EvidenceFinder(job, attempt.IsExact);
            if (holds is null)
            {
                if (attempt.HasFaults && await evidence.ErrorAsync(root) is { } error)
                    throw new RunTimeErrorException(error);
                continue;
            }
            var result = await evidence.ExplainAsync(new PropertyResult(name, holds), root);
            var isShallow = result.Trace?.Count > attempt.Level;
            var isSettled =
                result.Shortest != false || attempt.IsWhole || (!isShallow && properties[p].Retries >= Retries);
            properties[p] = Store(result, isSettled, properties[p].Retries + (isShallow ? 0 : 1));
        }
        return properties;
    }
}
