using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Keys;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>What the shards of one team share, so that more shards take neither more memory nor more cache.</summary>
/// <param name="spill">Null while the states are in memory.</param>
internal sealed class SharedTables(Arena arena, StateShape shape, Spill? spill = null)
{
    public Spill? Spill => spill;

    public StateShape Shape => shape;

    public FolderChoice Folding => field ??= new FolderChoice(BulkIn(arena), shape);

    public SentCache Sent => field ??= new SentCache(arena);

    /// <summary>The arena for whatever grows with the states.</summary>
    public Arena BulkIn(Arena parent) => spill is null ? parent : parent.NewChildIn(spill.Files);
}
