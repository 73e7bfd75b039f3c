using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Keys;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>What the shards of one team share, so that more shards take neither more memory nor more cache.</summary>
internal sealed class SharedTables(Arena arena, StateShape shape)
{
    public StateShape Shape => shape;

    public FolderChoice Folding => field ??= new FolderChoice(arena, shape);

    public SentCache Sent => field ??= new SentCache(arena);
}
