using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Phases;

/// <summary>
/// The coordinator's side of one analysis, which it drives by sending commands to the shards. A job runs its phases in
/// order, and runs them all again in every epoch. So a phase skips what the job's state says is done.
/// </summary>
internal interface IPhase
{
    /// <summary>Whether what is left of it needs no edges, and so is worth doing with the states on disk.</summary>
    bool CanSpillStates => false;

    /// <summary>Adds what this phase keeps to the state that a new job starts from.</summary>
    JobState Prepare(JobState state) => state;

    /// <summary>
    /// Returns the findings of the phases before with its own added. The counts are put in at the end.
    /// </summary>
    Task<JobResult> RunAsync(JobResult findings);
}

/// <summary>Makes a phase for one epoch of a job, or returns null if the job has no use for it.</summary>
internal delegate IPhase? PhaseFactory(JobContext job);
