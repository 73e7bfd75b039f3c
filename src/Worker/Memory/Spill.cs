namespace GlobalVars.Worker.Memory;

/// <summary>How the shards of one epoch keep their states in the scratch folder, within one process.</summary>
/// <param name="Files">For all that grows with the states, except their keys.</param>
/// <param name="KeyBytes">The memory that each shard has for keys.</param>
internal sealed record Spill(ScratchFolder Folder, ScratchFiles Files, long KeyBytes)
{
    // The rest is for batches, and for other jobs.
    private const double ShareForKeys = 0.62;
    private const double ShareForFiles = 0.18;

    /// <param name="shards">In this process.</param>
    public static Spill Within(long bytes, MemoryBudget budget, ScratchFolder folder, int shards)
    {
        var files = new ScratchFiles(folder, budget, memoryFirst: (long)(bytes * ShareForFiles));
        return new Spill(folder, files, (long)(bytes * ShareForKeys / shards));
    }
}
