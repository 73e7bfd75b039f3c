using GlobalVars.Calculus;
using GlobalVars.Calculus.Equivalence;
using GlobalVars.Protocol.Events;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>What can be given both to a new job and to a resume. Its fields are a contract.</summary>
internal record RunRequest
{
    public long? MaxStates { get; set; }

    public long? MaxMemory { get; set; }

    public double? CheckpointEvery { get; set; }

    /// <summary>The settings with what this request gives put in.</summary>
    public JobSettings Over(JobSettings settings) =>
        MaxStates < 1 ? throw new ModelException("--max-states must be at least 1")
        : MaxMemory < 1 ? throw new ModelException("--max-memory must be above zero")
        : CheckpointEvery is not (null or (> 0 and < 1e9))
            ? throw new ModelException("--checkpoint-every must be a number of seconds above zero")
        : new JobSettings(
            MaxStates ?? settings.MaxStates,
            MaxMemory ?? settings.MaxMemory,
            CheckpointEvery ?? settings.CheckpointSeconds
        );
}

/// <summary>A job as a user asks for it, on the command line or through the API. Its fields are a contract.</summary>
internal sealed record JobRequest : RunRequest
{
    public JobKind Command { get; init; }

    public IReadOnlyList<JobInput>? Inputs { get; init; }

    public Dictionary<string, string>? Defines { get; init; }

    public string? Init { get; init; }

    public IReadOnlyList<PropertyRequest>? Properties { get; init; }

    public string? Left { get; init; }

    public string? Right { get; init; }

    public Bisimilarity? Equivalence { get; init; }

    public IReadOnlyList<string>? Tau { get; init; }

    public string? Out { get; init; }

    /// <summary>A graph that is too large for an <c>.svg</c> is then no error, and there is no output.</summary>
    public bool DrawOnlyIfSmall { get; init; }

    public string? Job { get; init; }

    public int? Shards { get; init; }
}
