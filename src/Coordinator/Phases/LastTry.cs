using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Phases;

/// <summary>
/// After a limit, shards can no longer send each other edges. So what the states up to that limit may still decide
/// with edges is left to one more epoch, which explores no further.
/// </summary>
/// <param name="State">What the job had come to, with no snapshot.</param>
/// <param name="Properties">Those to try, by their numbers.</param>
internal sealed record LastTry(JobState State, int[] Properties);
