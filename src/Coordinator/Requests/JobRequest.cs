using System.Text.Json.Serialization;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Requests;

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

    /// <summary>Makes a comparison ask whether the left side refines the right.</summary>
    public Preorder? Preorder { get; init; }

    public IReadOnlyList<string>? Tau { get; init; }

    /// <summary>How an <c>.aut</c> output spells the silent step.</summary>
    public string? OutTau { get; init; }

    /// <summary>Partial-order reduction.</summary>
    public bool Por { get; init; }

    public bool Symmetry { get; init; }

    /// <summary>Whether to count the transitions that take each step of the text.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Coverage { get; init; }

    /// <summary>Expressions whose values each step of a trace shows.</summary>
    public IReadOnlyList<string>? Show { get; init; }

    [JsonIgnore]
    public ReductionKinds Reductions =>
        (Por ? ReductionKinds.PartialOrder : ReductionKinds.None)
        | (Symmetry ? ReductionKinds.Symmetry : ReductionKinds.None);

    /// <summary>The most walks of a simulation. The next three are for that too.</summary>
    public long? Runs { get; init; }

    public long? Depth { get; init; }

    public long? Seed { get; init; }

    /// <summary>In seconds.</summary>
    public double? Time { get; init; }

    /// <summary>A graph that is too large for an <c>.svg</c> is then no error, and there is no output.</summary>
    public bool DrawOnlyIfSmall { get; init; }

    /// <summary>Such a graph is then written as <c>.aut</c>, under the same name but for its ending.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool AutIfLarge { get; init; }

    public string? Job { get; init; }

    public int? Shards { get; init; }
}
