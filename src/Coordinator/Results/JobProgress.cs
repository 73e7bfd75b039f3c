using System.Text.Json.Serialization;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Results;

/// <summary>A running job at one moment.</summary>
internal sealed record JobProgress(string Phase, long States, long Transitions, long Depth, long Frontier, long Memory)
{
    public double? Seconds { get; init; }

    public string? Property { get; init; }

    public long? Round { get; init; }

    public long? Blocks { get; init; }

    /// <summary>This and the next are known only while it explores.</summary>
    public Trend? FrontierTrend { get; init; }

    /// <summary>On its fullest worker, at the present rate. Null once the states are in the scratch folder.</summary>
    public double? SecondsUntilMemoryIsFull { get; init; }

    /// <summary>Of a simulation, whose transitions are the steps of its walks.</summary>
    public long? Runs { get; init; }

    /// <summary>The verdicts so far, without their evidence.</summary>
    public IReadOnlyList<PropertyResult>? Properties { get; init; }

    public bool? Equivalent { get; init; }

    public List<WorkerLoad> Workers { get; init; } = [];

    public IReadOnlyList<ProgressSample>? History { get; init; }
}

[JsonConverter(typeof(WordConverter<Trend>))]
internal enum Trend
{
    Growing,
    Steady,
    Shrinking,
}

internal sealed record ProgressSample(double Seconds, long States, long Frontier);

internal sealed record WorkerLoad(string Address, int Shards, long States, long Memory);

/// <summary>What a job cost. Its memory, time and history are of all its epochs, and the rest of the last.</summary>
internal sealed record JobStatistics(
    int Shards,
    long LargestShard,
    long WireBytes,
    long PeakMemory,
    long WireBatches = 0
)
{
    public double? Seconds { get; init; }

    public IReadOnlyList<ProgressSample>? History { get; init; }
}
