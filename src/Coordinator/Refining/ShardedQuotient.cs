using GlobalVars.Calculus;
using GlobalVars.Calculus.Equivalence;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Refining;

/// <summary>Fetches blocks from the shards as they are asked for, up to a fixed amount. Its calls block: use it through <see cref="UseAsync"/>.</summary>
internal sealed class ShardedQuotient(JobContext job) : IQuotient
{
    private const int BlocksPerRound = 256;
    private const long MostWords = 16_000_000;

    private readonly Dictionary<long, Block> _known = [];
    private long _words;

    public Block this[long block]
    {
        get
        {
            if (!_known.ContainsKey(block))
                Prefetch([block]);
            return _known[block];
        }
    }

    public static Task<T> UseAsync<T>(JobContext job, Func<IQuotient, T> use)
    {
        var done = new TaskCompletionSource<T>();
        DeepStack
            .NewThread(() =>
            {
                try
                {
                    done.SetResult(use(new ShardedQuotient(job)));
                }
                catch (Exception e)
                {
                    done.SetException(e);
                }
            })
            .Start();
        return done.Task;
    }

    public void Prefetch(IEnumerable<long> blocks)
    {
        var ids = new GlobalIds(job.Rounds.Shards);
        foreach (var portion in blocks.Where(b => !_known.ContainsKey(b)).Distinct().ToList().Chunk(BlocksPerRound))
        {
            var replies = job.RunAsync(new DescribeBlocks(portion))
                .GetAwaiter()
                .GetResult()
                .Replies.Select(reply => new Queue<ulong>(reply.As<ulong>().ToArray()))
                .ToList();
            foreach (var block in portion)
            {
                var views = replies.ConvertAll(Read);
                var least = views.Where(v => v.State.Length > 0).MinBy(v => new Found(v.State))!;
                _known[block] = views[ids.Shard(block)] with { Steps = least.Steps, State = least.State };
                if ((_words += 16 + least.State.Length + (2 * least.Steps.Length)) > MostWords)
                    throw new LimitException("a distinguishing formula depends on too large a part of the graph");
            }
        }
    }

    private static Block Read(Queue<ulong> words)
    {
        T[] List<T>(Func<T> item) => [.. Enumerable.Range(0, (int)words.Dequeue()).Select(_ => item())];
        return new Block(
            Parent: (long)words.Dequeue(),
            Born: (long)words.Dequeue(),
            State: List(words.Dequeue),
            Steps: List(() => (words.Dequeue(), (long)words.Dequeue()))
        );
    }
}
