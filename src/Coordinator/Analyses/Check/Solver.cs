using GlobalVars.Calculus.Logic;
using GlobalVars.Coordinator.Analyses.Explore;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>Solves props on the graph up to a level, wherever that is done best, and finds their evidence.</summary>
internal sealed class Solver(JobContext job, PropertyBook book)
{
    // How often the job explores on in the hope of a shorter trace, once the graph is as deep as the trace is long.
    private const int MostRetries = 3;

    private readonly EquationSystem _system = job.Program.Equations!;

    /// <summary>Keeps what it finds, and returns all props as they stand once this solving is over.</summary>
    public async Task<PropertyState[]> DecideAsync(List<int> properties, long level, Occasion occasion) =>
        await ExplainAsync(properties, await SolveAsync(properties, level, occasion));

    /// <summary>Publishes the verdicts that it finds.</summary>
    public async Task<SolveAttempt> AttemptAsync(List<int> properties, long level, Occasion occasion, Edges edges)
    {
        // An attempt that leaves passes out has no places that another could go on from.
        var isResumable = occasion == Occasion.OnTheWay && edges == Edges.Allowed;
        var attempt = new SolveAttempt(job, level, occasion, edges, isResumable ? KeepPlace : _ => { });
        await attempt.SolveAsync(properties, observed: book.Open, book.Publish);
        return attempt;
    }

    /// <summary>
    /// With set edges it does nothing, since an error then counts only if a prop depends on its state.
    /// </summary>
    /// <exception cref="RunTimeErrorException">A state before that level evaluates an error.</exception>
    public async Task ReportFaultAsync(long beforeLevel)
    {
        if (!job.Program.Labels.HasSetEdges && job.State.Exploration.FaultyLevel is { } level && level < beforeLevel)
            throw await Tracer.TraceFaultAsync(job, level);
    }

    /// <summary>Frees what solving or a search for goals has taken, but for the observations.</summary>
    public async Task DropAsync()
    {
        await Replica.LeaveAsync(job);
        await job.RunAsync(new DropSolution());
    }

    private void KeepPlace(SolveState place) =>
        book.Now = book.Now with { Solving = place with { IsOnReplica = Replica.IsInUse(job) } };

    private async Task<SolveAttempt> SolveAsync(List<int> properties, long level, Occasion occasion)
    {
        if (book.Now.Solving is { IsOnReplica: true })
        {
            await Replica.MoveToAsync(job, level);
        }
        else if (book.Now.Solving is null && await Replica.IsWorthwhileAsync(job))
        {
            // Work that follows no path is done best by all shards.
            var withoutEdges = await AttemptAsync(properties, level, occasion, Edges.Avoided);
            if (!withoutEdges.HasLeftWork)
                return withoutEdges;

            await job.RunAsync(new DropSolution());
            await Replica.MoveToAsync(job, level);
        }

        return await AttemptAsync(properties, level, occasion, Edges.Allowed);
    }

    private async Task<PropertyState[]> ExplainAsync(List<int> solved, SolveAttempt attempt)
    {
        PropertyState[] properties = [.. book.Now.Properties];
        foreach (var number in solved)
        {
            var (name, root, _) = _system.Properties[number];
            job.Activity = new JobActivity("tracing", name);
            var evidence = new EvidenceFinder(job, attempt);
            if (attempt.Verdicts.TryGetValue(number, out var verdict))
            {
                var result = await evidence.ExplainAsync(number, verdict);
                var settled = Settle(result, properties[number].Retries, attempt);
                var awaitsAdvice = !attempt.IsWhole && attempt.Advice.IsWorthWaitingFor(number, result);
                properties[number] = settled with { IsSettled = settled.IsSettled && !awaitsAdvice };
                book.Keep(number, result);
            }
            else if (attempt.HasFaults && await evidence.FindErrorAsync(root) is { } error)
            {
                throw new RunTimeErrorException(error);
            }
        }

        return properties;
    }

    // A verdict never changes, but the unexplored part may hold a shorter trace. It is worth going on until the graph
    // is as deep as the trace is long, and after that a few more times.
    private PropertyState Settle(PropertyResult result, int retries, SolveAttempt attempt)
    {
        var isDeepEnough = result.Trace is null || result.Trace.Count <= attempt.Level;
        var mayBeShorter = result.Shortest == false && !attempt.IsWhole && job.Program.Graph.KeepsShortestPaths;
        var isSettled = !mayBeShorter || (isDeepEnough && retries >= MostRetries);
        return new PropertyState(Findings.Stored(result), isSettled, isDeepEnough ? retries + 1 : retries);
    }
}
