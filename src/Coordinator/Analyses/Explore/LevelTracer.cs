using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Explore;

/// <summary>Walks back through the levels of exploration, which takes a round for each and no edges.</summary>
internal static class LevelTracer
{
    /// <summary>A shortest path to a state of that level. Of several, each step back takes the least.</summary>
    public static async Task<Walk> WalkToAsync(JobContext job, ulong[] state, long level)
    {
        var stepsBack = new List<(ulong[], LabelId)>();
        var target = state;
        for (var before = level - 1; before >= 0; before--)
        {
            var result = await job.RunAsync(new FindPredecessor(before, target));
            var predecessor = result.Least<Predecessor>();
            stepsBack.Add((predecessor.State, predecessor.Label));
            target = predecessor.State;
        }

        return Walk.EndingIn(state, stepsBack);
    }
}
