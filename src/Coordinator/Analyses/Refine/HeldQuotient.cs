using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Refine;

/// <summary>
/// A quotient that the coordinator has fetched whole. The equivalences that signatures cannot decide go on from one
/// that they can, which is mostly far smaller than the graph.
/// </summary>
/// <param name="Graph">Its states have their numbers in the sharded quotient.</param>
/// <param name="Labels">By their numbers in the graph, which keep their order.</param>
internal sealed record HeldQuotient(HeldGraph Graph, LabelId[] Labels)
{
    private const int EdgesPerRound = 1 << 17;
    private const int BytesPerEdge = 64;

    /// <exception cref="LimitException">It is too large.</exception>
    public static async Task<HeldQuotient> FetchAsync(JobContext job, QuotientGraph quotient)
    {
        job.Activity = new JobActivity("refining");
        HeldGraph.CheckSize(quotient.States, quotient.Transitions);
        job.RequireMemory((quotient.States + quotient.Transitions) * BytesPerEdge);

        var edges = new List<NumberedEdge>((int)quotient.Transitions);
        var portion = new List<NumberedEdge>();
        while (edges.Count < quotient.Transitions)
        {
            await quotient.FillWithNextPortionAsync(Math.Max(1, EdgesPerRound / job.Sharding.Count), portion);
            edges.AddRange(portion);
        }

        return await job.ComputeAsync(() =>
        {
            LabelId[] labels = [.. edges.Select(edge => edge.Label).Append(LabelId.Tau).Distinct().Order()];
            int[] sources = [.. edges.Select(edge => (int)edge.Source)];
            Edge[] steps =
            [
                .. edges.Select(edge => new Edge(Array.BinarySearch(labels, edge.Label), (int)edge.Target)),
            ];
            return new HeldQuotient(HeldGraph.Of((int)quotient.States, sources, steps), labels);
        });
    }
}
