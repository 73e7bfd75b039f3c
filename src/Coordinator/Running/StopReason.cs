using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Running;

internal enum StopReason
{
    None,
    Interrupt,
    Cancel,

    /// <summary>The coordinator is leaving. The job stays queued for the next.</summary>
    HandOver,

    /// <summary>A worker has joined or is leaving. The job goes on in a new epoch.</summary>
    Move,
}

/// <summary>Thrown between rounds, to leave the phases.</summary>
internal sealed class StopException(StopReason reason)
    : Exception(reason == StopReason.Cancel ? "cancelled" : "interrupted")
{
    public StopReason Reason { get; } = reason;

    /// <summary>Whether it breaks off work that a checkpoint cannot describe.</summary>
    public bool IsAtUnsafePoint { get; init; }

    /// <summary>What a job that ends for this reason is left as.</summary>
    public JobStatus Status => Reason == StopReason.Cancel ? JobStatus.Cancelled : JobStatus.Incomplete;
}
