using GlobalVars.Protocol.Events;
using GlobalVars.Protocol.Messages;
using GlobalVars.Protocol.Store;
using GlobalVars.Worker.Exploration;
using GlobalVars.Worker.Rounds;

namespace GlobalVars.Worker.Checkpoints;

/// <summary>The part of an analysis that a checkpoint holds. Edges and counters are not in it: they are faster made than read.</summary>
internal interface ISnapshot
{
    void Save(Stream to);

    /// <summary>Called before the states are restored.</summary>
    void Load(Stream from);
}

/// <summary>Saves a shard in the background, and restores it.</summary>
internal sealed class ShardCheckpoints(EventStore store, string job, Graph graph, Func<ISnapshot> snapshot)
{
    private readonly Dictionary<CheckpointId, Mark> _marks = [];
    private Mark? _rewound;
    private volatile bool _abandoned;

    /// <summary>While it runs, it reads the shard's memory.</summary>
    public Task Saving { get; private set; } = Task.CompletedTask;

    public void RewindTo(Mark mark) => _rewound = mark;

    public void Abandon() => _abandoned = true;

    public Round Begin(Save command)
    {
        var (from, to) = (command.Parent is null ? default : _marks[command.Parent], _rewound ?? Mark.Of(graph));
        foreach (var old in _marks.Keys.Where(id => id != command.Parent))
            _marks.Remove(old);
        _marks[command.Id] = to;
        var analysis = command.WithSnapshot ? snapshot() : null;
        Saving = Task.WhenAll(
            ChunkWriter.WriteAsync(store, StreamIds.States(job, command.Id, graph.Self), stream =>
                LogDelta.Write(graph, from, to, stream, () => _abandoned)
            ),
            analysis is null
                ? Task.CompletedTask
                : ChunkWriter.WriteAsync(store, StreamIds.Snapshot(job, command.Id, graph.Self), analysis.Save)
        );
        return new Answer();
    }

    public Round Poll() =>
        !Saving.IsCompleted
            ? new Answer(count: 1)
            : new Answer(
                Saving.IsCompletedSuccessfully
                    ? null
                    : System.Text.Encoding.UTF8.GetBytes(
                        Saving.Exception?.InnerException?.Message ?? "the write was cancelled"
                    )
            );

    public Round Begin(Restore command) =>
        new StepRound<int?>(Load(command), damaged => damaged is null ? null : Replies.Of(damaged.Value));

    // Yields null after each slice, or the place in the chain of a damaged checkpoint.
    private IEnumerable<int?> Load(Restore command)
    {
        var chain = command.Chain;
        if (
            command.WithSnapshot
            && !Intact(() => snapshot().Load(new ChunkReader(store, StreamIds.Snapshot(job, chain[^1], graph.Self))))
        )
        {
            yield return chain.Length - 1;
            yield break;
        }
        ChunkReader? Open(int place) =>
            place < chain.Length ? new ChunkReader(store, StreamIds.States(job, chain[place], graph.Self)) : null;
        var next = Open(0);
        for (var place = 0; place < chain.Length; place++)
        {
            using var blocks = LogDelta.Read(graph, next!).GetEnumerator();
            next = Open(place + 1);
            for (var more = true; more; )
            {
                var intact = Intact(() => more = blocks.MoveNext());
                yield return intact ? null : place;
                if (!intact)
                    yield break;
            }
        }
        graph.Table.Reindex(graph.Table.Count);
        _marks[chain[^1]] = Mark.Of(graph);
    }

    private static bool Intact(Action read)
    {
        try
        {
            read();
            return true;
        }
        catch (Exception e) when (e is DamageException or EndOfStreamException or InvalidDataException)
        {
            return false;
        }
    }
}
