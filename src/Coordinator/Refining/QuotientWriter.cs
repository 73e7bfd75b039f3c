using GlobalVars.Calculus.Formats;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Refining;

/// <summary>Streams the quotient of a stable partition, with its blocks numbered densely and the initial one as 0.</summary>
internal sealed class QuotientWriter
{
    private readonly JobContext _job;
    private readonly GlobalIds _ids;
    private readonly long[] _owned;
    private readonly long[] _first;
    private readonly long _initial;

    private QuotientWriter(JobContext job, RoundResult counted, long initial)
    {
        (_job, _ids, _initial, Transitions) = (
            job,
            new GlobalIds(job.Rounds.Shards),
            initial,
            counted.Tally.Transitions
        );
        _owned = [.. counted.Replies.Select(reply => reply.As<long>()[0])];
        _first = [.. _owned.Select((_, shard) => _owned[..shard].Sum())];
    }

    public long States => _owned.Sum();

    public long Transitions { get; }

    public static async Task<QuotientWriter> CountAsync(JobContext job, Refinement refinement)
    {
        var initial = (await refinement.SignAsync(all: true, byValuation: false))[0];
        return new QuotientWriter(job, await job.RunAsync(new CountQuotient()), initial);
    }

    public async Task WriteAsync(GraphWriter writer)
    {
        _job.Activity = new Activity("writing");
        writer.Begin(States, Transitions);
        if (States <= writer.CaptionedStates)
        {
            // A block is shown as the least of its states.
            List<long> blocks =
            [
                .. _owned.SelectMany((count, shard) => Enumerable.Range(0, (int)count).Select(i => _ids.Of(shard, i))),
            ];
            var replay = new Replay(_job.Program);
            foreach (
                var (block, caption) in await ShardedQuotient.UseAsync(_job, quotient =>
                    blocks.ConvertAll(b => (b, replay.Caption(quotient[b].State)))
                )
            )
                writer.Caption(Number(block), caption);
        }
        await new GraphExporter(_job).DrainAsync(writer, edges => new ExportQuotient(edges), Transitions, Number);
    }

    private long Number(long block) =>
        block == _initial ? 0
        : Dense(block) is not 0 and var number ? number
        : Dense(_initial);

    private long Dense(long block) => _first[_ids.Shard(block)] + _ids.Position(block);
}
