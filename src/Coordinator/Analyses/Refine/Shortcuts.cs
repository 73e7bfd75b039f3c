namespace GlobalVars.Coordinator.Analyses.Refine;

/// <summary>
/// What refinement may do when only the final partition matters, and not the round in which two states part.
/// <para>
/// It signs by <i>digests</i>. States with different digests have different signatures, so every split is right. Equal
/// digests prove nothing, so the partition counts only once whole signatures have split none of its blocks.
/// </para>
/// <para>
/// And it takes a large round in <i>portions</i> of the blocks. The tables of a portion are small, and the next one
/// already sees its splits.
/// </para>
/// </summary>
/// <param name="StatesPerPortion">
/// About how many a shard signs at a time, if there are enough portions for that.
/// </param>
internal sealed record Shortcuts(long StatesPerPortion, int MostDigestBits)
{
    // Each takes a pass over all states.
    private const int MostPortions = 12;

    public static Shortcuts Usual { get; } = new(StatesPerPortion: 1 << 17, MostDigestBits: 64);

    public int PortionsFor(long dirtyPerShard, long blocks) =>
        (int)Math.Clamp(Math.Min(dirtyPerShard / StatesPerPortion, blocks), 1, MostPortions);
}
