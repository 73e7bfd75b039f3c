using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Phases;

/// <summary>Fetches the path that a job on one shard has left there as its trail.</summary>
internal static class TrailReader
{
    // What a step takes until it is printed, beside its state: mostly its label, as text and in the result's JSON.
    private const int BytesPerStep = 256;

    /// <exception cref="MemoryLimitException">The path is too long to hold.</exception>
    public static async Task<Walk> ReadAsync(JobContext job, ulong[] start, long steps)
    {
        job.RequireMemory(steps * (BytesPerStep + (start.Length * sizeof(ulong))));

        var walk = new Walk(start);
        while (walk.Length < steps)
        {
            var result = await job.RunAsync(new ReadTrail(walk.Length));
            Append(walk, result.Replies<TrailPortion>().Single(), job.Program.Shape);
        }

        return walk;
    }

    private static unsafe void Append(Walk walk, TrailPortion portion, StateShape shape)
    {
        if (portion.Labels.Length == 0)
            throw new InvalidOperationException("The trail is shorter than its shard said.");

        fixed (ulong* targets = portion.Targets)
        {
            var next = targets;
            foreach (var label in portion.Labels)
            {
                walk.Add(label, shape.Copy(next));
                next += walk.Last.Length;
            }
        }
    }
}
