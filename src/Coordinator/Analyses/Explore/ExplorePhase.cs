using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Explore;

/// <summary>
/// Explores the whole graph. A check has no such phase, since it explores only as far as it needs to.
/// </summary>
internal sealed class ExplorePhase(JobContext job) : IPhase
{
    public bool CanSpillStates => true;

    // A graph that has to be drawn is refused as soon as it is too large.
    private long MostStates
    {
        get
        {
            var definition = job.Definition;
            var mustBeDrawn = definition.Kind == JobKind.Explore && !definition.DrawOnlyIfSmall;
            var limit = mustBeDrawn ? PictureLimit.Of(GraphFormats.Of(definition.Output)) : null;
            return limit?.States ?? long.MaxValue;
        }
    }

    public static IPhase? For(JobContext job) => job.Program.Equations is not null ? null : new ExplorePhase(job);

    /// <exception cref="RunTimeErrorException">A reachable state evaluates an error.</exception>
    public async Task<JobResult> RunAsync(JobResult findings)
    {
        await new Explorer(job).AdvanceAsync(new Horizon(MostStates, Levels: long.MaxValue, AtFault.Stop));
        if (job.State.Exploration.FaultyLevel is { } level)
            throw await Tracer.TraceFaultAsync(job, level);

        return findings;
    }
}
