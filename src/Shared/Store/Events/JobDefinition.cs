using System.Text.Json.Serialization;
using GlobalVars.Compiler.Graphs;
using MessagePack;

namespace GlobalVars.Store.Events;

/// <summary>The numbers are part of the stored format: add at the end.</summary>
[JsonConverter(typeof(WordConverter<JobKind>))]
public enum JobKind
{
    Explore,
    Check,
    Compare,
    Reduce,
    Simulate,
}

/// <summary>What is fixed for a job's life.</summary>
/// <param name="Id">Unique for ever, whereas a deleted job's name can be used again.</param>
/// <param name="Title">The inputs' names.</param>
/// <param name="Output">The full path of the output file, on the machine that the job was started from.</param>
/// <param name="Warnings">As a JSON list.</param>
/// <param name="Encoding">The word for how states are encoded. Null for a job on <c>.aut</c> files.</param>
/// <param name="SuitsSymmetry">Whether it runs without symmetry reduction, and could run with it.</param>
/// <param name="Origin">What the job was asked, as JSON. Null if the version that stored it did not keep that.</param>
/// <param name="OutTau">How an <c>.aut</c> output spells the silent step. Null for <c>tau</c>.</param>
/// <param name="Preorder">The word for the one that a comparison goes by. Its only prop is then its verdict.</param>
[MessagePackObject]
public sealed record JobDefinition(
    [property: Key(0)] string Id,
    [property: Key(1)] string Name,
    [property: Key(2)] JobKind Kind,
    [property: Key(3)] string Title,
    [property: Key(4)] int Shards,
    [property: Key(5)] string? Output,
    [property: Key(6)] DateTime Created,
    [property: Key(7)] string? Note,
    [property: Key(8)] bool DrawOnlyIfSmall,
    [property: Key(9)] string? Warnings = null,
    [property: Key(10)] string? Encoding = null,
    [property: Key(11)] int? StateBits = null,
    [property: Key(12)] bool Por = false,
    [property: Key(13)] bool Symmetry = false,
    [property: Key(14)] bool SuitsSymmetry = false,
    [property: Key(15)] string? Origin = null,
    [property: Key(16)] string? OutTau = null,
    [property: Key(17)] string? Preorder = null,
    [property: Key(18)] WalkSettings? Walks = null,
    [property: Key(19)] bool AutIfLarge = false
);

/// <summary>The random walks of a simulation. It ends at the first of the two bounds.</summary>
/// <param name="Depth">The most steps of one walk.</param>
[MessagePackObject]
public sealed record WalkSettings(
    [property: Key(0)] long Seed,
    [property: Key(1)] long Depth,
    [property: Key(2)] long Runs,
    [property: Key(3)] double? Seconds
);

/// <summary>What a resume may change.</summary>
/// <param name="Output">Takes the place of the output that the job was started with.</param>
/// <param name="Checkpoints">The place for their bulk, unless the nodes have one. Null for the journal.</param>
/// <param name="Priority">A job with a higher one starts sooner, and gives up its memory later.</param>
[MessagePackObject]
public sealed record JobSettings(
    [property: Key(0)] long? MaxStates,
    [property: Key(1)] long? MaxMemory,
    [property: Key(2)] double CheckpointSeconds,
    [property: Key(3)] string? Output = null,
    [property: Key(4)] string? Checkpoints = null,
    [property: Key(5)] int Priority = 0
);
