namespace GlobalVars.Worker.Checkpoints;

/// <summary>
/// The part of an analysis that a checkpoint holds, in the stored format. Edges and counters are not in it: they are
/// faster made than read.
/// </summary>
internal interface ISnapshot
{
    /// <summary>Runs on a thread of its own, while the shard runs no round that changes it.</summary>
    void Save(Stream to);

    /// <summary>Called before the states are restored.</summary>
    void Load(Stream from);
}
