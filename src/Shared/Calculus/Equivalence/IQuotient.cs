namespace GlobalVars.Calculus.Equivalence;

/// <summary>A block of the final partition, with the split that made it.</summary>
/// <param name="Parent">The block that it was split from.</param>
/// <param name="Born">The round of that split, which is 0 for one by valuation. The first block has -1.</param>
/// <param name="Steps">The signature of its least state. Under branching bisimilarity it has no inert step.</param>
/// <param name="State">That state.</param>
internal sealed record Block(long Parent, long Born, (ulong Label, long Target)[] Steps, ulong[] State);

/// <summary>The outcome of a refinement, as far as it is asked for.</summary>
internal interface IQuotient
{
    /// <summary>Says which blocks are about to be needed, so that they can be fetched together.</summary>
    void Prefetch(IEnumerable<long> blocks);

    Block this[long block] { get; }
}
