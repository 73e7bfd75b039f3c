using GlobalVars.Compiler.Programs;
using GlobalVars.Store.Journals;
using GlobalVars.Worker.Analyses;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker;

/// <summary>What the shards of one epoch of a job have in common within a process.</summary>
/// <param name="Store">Called only once a checkpoint is needed.</param>
/// <param name="Scratch">Null while the job keeps its edges in memory.</param>
internal sealed record EpochResources(
    string Job,
    JobProgram Program,
    MemoryBudget Budget,
    ScratchFiles? Scratch,
    Func<EventStore> Store,
    IReadOnlyList<AnalysisFactory> Analyses
)
{
    /// <summary>Null while the job keeps its states in memory.</summary>
    public Spill? Spill { get; init; }
}
