using GlobalVars.Calculus.Text;

namespace GlobalVars.Coordinator.Phases;

/// <summary>The job has more states than <c>--max-states</c> allows.</summary>
internal sealed class StateLimitException(long limit)
    : Exception($"the limit of {Spelling.Count(limit, "state")} is passed");
