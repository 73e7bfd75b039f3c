namespace GlobalVars.Worker.Memory;

/// <summary>How the shards of one epoch keep their states in the scratch folder, within one process.</summary>
/// <param name="Files">For all that grows with the states, except their keys.</param>
/// <param name="KeyBytes">The memory that each shard has for keys.</param>
internal sealed record Spill(ScratchFolder Folder, ScratchFiles Files, long KeyBytes)
{
    // What a team takes whatever the limit.
    private const long BytesPerTeam = 512 << 10;

    // Of the memory that is spare beyond that. The rest is for batches, and for other jobs.
    private const double ShareForKeys = 0.62;
    private const double ShareForFiles = 0.18;

    /// <param name="shards">In this process.</param>
    /// <param name="teams">Likewise.</param>
    public static Spill Within(MemoryBudget budget, ScratchFolder folder, int shards, int teams = 0)
    {
        var spare = Math.Max(0, budget.Spare - (teams * BytesPerTeam));
        var files = new ScratchFiles(folder, budget, memoryFirst: (long)(spare * ShareForFiles));
        return new Spill(folder, files, (long)(spare * ShareForKeys / shards));
    }
}
