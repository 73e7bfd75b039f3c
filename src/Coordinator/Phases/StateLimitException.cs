using GlobalVars.Calculus.Text;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Phases;

/// <summary>The job has more states than <c>--max-states</c> allows.</summary>
internal sealed class StateLimitException(long limit)
    : Exception($"the limit of {Spelling.Count(limit, "state")} is passed")
{
    /// <summary>The verdicts that the graph so far allows.</summary>
    public List<PropertyResult>? Properties { get; set; }
}
