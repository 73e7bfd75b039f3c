using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Keys;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>What the shards of one team share, so that more shards take neither more memory nor more cache.</summary>
internal sealed class SharedTables(Arena arena, StateShape shape)
{
    public StateShape Shape => shape;

    public KeyFolder Folder => field ??= new KeyFolder(arena.NewShare(), shape);

    /// <summary>For states of one word that turn out to share too little.</summary>
    public KeyFolder Unfolding => field ??= new KeyFolder(arena.NewShare(), shape, mostUnfoldedBits: shape.Bits);

    public SentCache Sent => field ??= new SentCache(arena);
}
