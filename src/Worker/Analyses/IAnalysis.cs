using GlobalVars.Compiler.Programs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses;

/// <summary>
/// A shard's side of one analysis. Its other side is a phase on the coordinator, which sends the commands.
/// </summary>
internal interface IAnalysis
{
    /// <summary>What a checkpoint taken in the middle of the analysis must hold, beside the states.</summary>
    ISnapshot? Snapshot => null;

    /// <summary>The round for a command, or null if the command is not one of this analysis.</summary>
    Round? Begin(Command command);
}

/// <summary>Makes an analysis for a shard, or returns null if the shard's job has no use for it.</summary>
internal delegate IAnalysis? AnalysisFactory(ShardContext shard);

/// <summary>What the analyses of one shard share.</summary>
/// <param name="Arena">Lives as long as the shard.</param>
internal sealed record ShardContext(JobProgram Program, Arena Arena, Graph Graph, Links Links, Trail Trail);
