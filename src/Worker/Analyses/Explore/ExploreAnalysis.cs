using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>A shard's side of breadth-first exploration, and of tracing a path back through its levels.</summary>
internal sealed class ExploreAnalysis(Arena arena, Graph graph) : IAnalysis
{
    private SentCache Sent => field ??= new SentCache(arena);

    private Scout Scout => field ??= new Scout(arena, graph);

    public static IAnalysis For(ShardContext shard) => new ExploreAnalysis(shard.Arena, shard.Graph);

    public Round? Begin(Command command) =>
        command switch
        {
            Seed seed => AddSeeds(seed.States),
            Expand expand => new ExpandRound(graph, expand.Level, graph.Shape.IsOneWord ? Sent : null),
            Gather gather => Scout.Gather(gather.Level),
            RunAhead run => Scout.RunAhead(run),
            FindFault find => new FaultSearch(graph, find.Level),
            FindPredecessor find => new PredecessorSearch(graph, find.Level, find.Target),
            _ => null,
        };

    private Round AddSeeds(ulong[][] seeds)
    {
        foreach (var seed in seeds.Where(graph.Owns))
        {
            var added = new StateId(graph.States.Rows.Add(seed));
            graph.Levels.Enter(level: 0, added);
        }

        return Round.Done;
    }
}
