using GlobalVars.Coordinator.Analyses.Check;
using GlobalVars.Coordinator.Analyses.Explore;
using GlobalVars.Coordinator.Analyses.Export;
using GlobalVars.Coordinator.Analyses.Refine;
using GlobalVars.Coordinator.Analyses.Simulate;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Worker.Analyses;
using GlobalVars.Worker.Analyses.Check;
using GlobalVars.Worker.Analyses.Explore;
using GlobalVars.Worker.Analyses.Export;
using GlobalVars.Worker.Analyses.Refine;
using GlobalVars.Worker.Analyses.Simulate;

namespace GlobalVars.Cli.Hosting;

/// <summary>
/// Every analysis, as its two sides. A job runs the phases in this order. Each side decides for itself whether a job
/// has a use for it, so a new analysis needs its two folders, its commands, and a line here.
/// </summary>
internal static class AnalysisRegistry
{
    private static readonly Registration[] All =
    [
        new(ExplorePhase.For, ExploreAnalysis.For),
        new(CheckPhase.For, CheckAnalysis.For),
        new(SimulatePhase.For, SimulateAnalysis.For),
        new(RefinePhase.For, RefineAnalysis.For),
        new(ExportPhase.For, ExportAnalysis.For),
    ];

    public static IReadOnlyList<PhaseFactory> OnCoordinator => Array.ConvertAll(All, analysis => analysis.Phase);

    public static IReadOnlyList<AnalysisFactory> OnShards => Array.ConvertAll(All, analysis => analysis.Kernels);

    private sealed record Registration(PhaseFactory Phase, AnalysisFactory Kernels);
}
