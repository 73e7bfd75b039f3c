using GlobalVars.Calculus;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Requests;

/// <summary>What can be given both to a new job and to a resume. Its fields are a contract.</summary>
internal record RunRequest
{
    private const double TooManySeconds = 1e9;

    public long? MaxStates { get; set; }

    public long? MaxMemory { get; set; }

    public double? CheckpointEvery { get; set; }

    public int? Priority { get; set; }

    /// <summary>The name of the output. A resume may give another, also in another format.</summary>
    public string? Out { get; set; }

    /// <exception cref="ModelException">One is out of range.</exception>
    public void CheckLimits()
    {
        if (MaxStates < 1)
            throw new ModelException("--max-states must be at least 1");
        if (MaxMemory < 1)
            throw new ModelException("--max-memory must be above zero");
        if (CheckpointEvery is not (null or (> 0 and < TooManySeconds)))
            throw new ModelException("--checkpoint-every must be a number of seconds above zero");
    }

    /// <summary>The settings with the limits that this request gives put in.</summary>
    public JobSettings Over(JobSettings settings)
    {
        CheckLimits();
        return settings with
        {
            MaxStates = MaxStates ?? settings.MaxStates,
            MaxMemory = MaxMemory ?? settings.MaxMemory,
            CheckpointSeconds = CheckpointEvery ?? settings.CheckpointSeconds,
            Priority = Priority ?? settings.Priority,
        };
    }
}
