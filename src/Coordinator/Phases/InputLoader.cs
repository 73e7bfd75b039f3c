using GlobalVars.Calculus.Formats;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Phases;

/// <summary>Streams the edges of <c>.aut</c> inputs to the owners of their sources. Every epoch does so anew.</summary>
internal static class InputLoader
{
    private const int BytesPerRound = 2 << 20;

    public static async Task LoadAsync(JobContext job)
    {
        foreach (var (side, input) in job.Program.Sides.Index())
        {
            if (input is not AutSystem aut)
                continue;
            job.Activity = new Activity("loading");
            using var edges = new BinaryReader(new BufferedStream(job.OpenInput(side), 1 << 16));
            MemoryStream[] portions = [.. Enumerable.Range(0, job.Rounds.Shards).Select(_ => new MemoryStream())];
            for (var left = aut.Transitions; left > 0; )
            {
                await job.SafePointAsync();
                left -= Deal(job, side, edges, left, portions);
                await job.Rounds.RunAsync(
                    shard => new LoadEdges(side, portions[shard].GetBuffer().AsMemory(0, (int)portions[shard].Length)),
                    int.MaxValue
                );
            }
        }
    }

    private static long Deal(JobContext job, int side, BinaryReader edges, long left, MemoryStream[] portions)
    {
        Array.ForEach(portions, portion => portion.SetLength(0));
        var writers = Array.ConvertAll(portions, portion => new BinaryWriter(portion));
        var (dealt, lastSource, owner) = (0L, -1L, 0);
        for (; dealt < left && dealt < BytesPerRound / 8; dealt++)
        {
            var source = edges.Read7BitEncodedInt64();
            if (source != lastSource)
                (lastSource, owner) = (
                    source,
                    job.Program.Composite?.Owner((ulong)source, side, portions.Length)
                        ?? StateHash.Owner([(ulong)source], portions.Length)
                );
            writers[owner].Write7BitEncodedInt64(source);
            writers[owner].Write7BitEncodedInt64(edges.Read7BitEncodedInt64());
            writers[owner].Write7BitEncodedInt64(edges.Read7BitEncodedInt64());
        }
        return dealt;
    }
}
