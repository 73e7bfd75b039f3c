using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Phases;

/// <summary>The phases of one epoch of a job.</summary>
internal sealed class Pipeline
{
    private readonly JobContext _job;
    private readonly List<IPhase> _phases;

    /// <summary>Gives the job the state of a new one. A restore may replace that before the phases run.</summary>
    public Pipeline(JobContext job, IEnumerable<PhaseFactory> phases)
    {
        _job = job;
        _phases = [.. phases.Select(create => create(job)).OfType<IPhase>()];
        job.State = _phases.Aggregate(new JobState(), (state, phase) => phase.Prepare(state));
    }

    public bool CanSpillStates => _phases.TrueForAll(phase => phase.CanSpillStates);

    public async Task<JobResult> RunAsync()
    {
        await InputLoader.LoadAsync(_job);

        var findings = new JobResult { Status = JobStatus.Done };
        foreach (var phase in _phases)
            findings = await phase.RunAsync(findings);

        return findings.With(_job.Definition, _job.State);
    }
}
