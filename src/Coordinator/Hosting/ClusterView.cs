namespace GlobalVars.Coordinator.Hosting;

/// <summary>A node as the API shows it. Its fields are a contract.</summary>
internal sealed record MemberView(string Address, string Role, string Status, int Cores)
{
    public int Shards { get; init; }

    public long States { get; init; }

    public long Memory { get; init; }

    /// <summary>What a worker may hold for its jobs.</summary>
    public long? MaxMemory { get; init; }
}

internal sealed record ClusterView(List<MemberView> Members)
{
    /// <summary>Why the store cannot be used. Null if it can.</summary>
    public string? StoreProblem { get; init; }
}
