using System.Diagnostics;
using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>A shard's side of breadth-first exploration, and of tracing a path back through its levels.</summary>
internal sealed class ExploreAnalysis(Arena arena, Graph graph, Trail trail) : IAnalysis
{
    private Scout Scout => field ??= new Scout(arena, graph);

    public static IAnalysis For(ShardContext shard) => new ExploreAnalysis(shard.Arena, shard.Graph, shard.Trail);

    public Round? Begin(Command command) =>
        command switch
        {
            Seed seed => AddSeeds(seed.States),
            Expand expand => new ExpandRound(graph, expand.Level, graph.Shape.IsOneWord ? graph.Shared.Sent : null),
            Settle settle => new SettleRound(graph, settle.Level),
            Gather gather => Scout.GatherFrontier(gather),
            GatherBehind gather => Scout.GatherBehind(gather),
            RunAhead run => Scout.RunAhead(run),
            TakeIn takeIn => Scout.TakeIn(takeIn),
            FindFault find => new TraceRound(graph, graph.Levels[find.Level], new Sought { IsFaulty = true }),
            FindPredecessor find => FindPredecessor(find),
            ExploreAlone alone => ExploreAlone(alone),
            _ => null,
        };

    private SoloExploration ExploreAlone(ExploreAlone command)
    {
        Debug.Assert(graph.Sharding.Count == 1 && graph.States.Count == 0);
        AddSeeds(command.Seeds);
        return new SoloExploration(graph, command.Level);
    }

    private TraceRound FindPredecessor(FindPredecessor command)
    {
        trail.Clear();
        var sought = new Sought { Target = command.Target };
        return new TraceRound(graph, graph.Levels[command.Level], sought, graph.Sharding.Count == 1 ? trail : null);
    }

    private Round AddSeeds(ulong[][] seeds)
    {
        graph.States.Add(seeds.Where(graph.Owns));
        graph.Levels.EnterAllAfter(before: 0, level: 0);
        return Round.Done;
    }
}
