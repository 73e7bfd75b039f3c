using GlobalVars.Coordinator.Requests;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>What a simulation does where its request is silent.</summary>
internal static class WalkDefaults
{
    public const long Depth = 100;
    public const long Runs = 1_000_000;
    public const long WrittenRuns = 100;

    // Short enough to be typed.
    private const long SeedsBelow = 1_000_000_000;

    public static WalkSettings Over(JobRequest request)
    {
        var usualRuns =
            request.Time is not null ? long.MaxValue / 2
            : request.Out is null ? Runs
            : WrittenRuns;
        var runs = Math.Min(request.Runs ?? usualRuns, long.MaxValue / 2);
        return new WalkSettings(
            request.Seed ?? Random.Shared.NextInt64(SeedsBelow),
            request.Depth ?? Depth,
            runs,
            request.Time
        );
    }
}
