using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Worker.Keys;

internal static class ShardLimit
{
    /// <exception cref="LimitException">So many states cannot all have an id.</exception>
    public static void Check(long states)
    {
        if (states >= uint.MaxValue)
            throw new LimitException(
                "a shard has reached its limit of 4 billion states; run the job with more --shards"
            );
    }
}
