using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys.Disk;

/// <summary>
/// Sorts more keys than memory holds. They come in sorted <i>runs</i>, which lie one after the other in a file. Nothing
/// is merged before the end: all shards do that at the same time, and meanwhile each would hold the others up.
/// </summary>
/// <param name="reading">One for each run that is merged at once.</param>
internal sealed class Candidates(Arena arena, ScratchFolder folder, PageBuffer writing, PageBuffer[] reading)
{
    private Runs? _runs;

    public bool IsEmpty => _runs is null;

    /// <param name="set">In ascending order, and each once.</param>
    public void Add(ReadOnlySpan<ulong> set)
    {
        _runs ??= NewRuns();
        _runs.Keys.Append(set);
        _runs.Bounds.Add(_runs.Keys.Count);
    }

    /// <summary>All its keys. It must have some, and gets no more until it is cleared.</summary>
    public SortedStream Merge()
    {
        while (_runs!.Count > reading.Length)
        {
            _runs.Keys.Finish();
            var longer = NewRuns();
            for (var first = 0; first < _runs.Count; first += reading.Length)
            {
                MergeFrom(first).CopyTo(longer.Keys);
                longer.Bounds.Add(longer.Keys.Count);
            }

            Clear();
            _runs = longer;
        }

        return MergeFrom(0);
    }

    public void Clear()
    {
        if (_runs is not null)
            arena.Drop(_runs.Memory);
        _runs = null;
    }

    private Runs NewRuns()
    {
        var memory = arena.NewChild();
        return new Runs(memory, new KeyFile(memory, folder, writing));
    }

    // As many runs as there are buffers.
    private SortedStream MergeFrom(int first)
    {
        var (keys, bounds) = (_runs!.Keys, _runs.Bounds);
        var runs = Enumerable.Range(first, _runs.Count - first).Zip(reading);
        return SortedStream.Merge([
            .. runs.Select(run => SortedStream.Of(keys, bounds[run.First], bounds[run.First + 1], run.Second)),
        ]);
    }

    private sealed record Runs(Arena Memory, KeyFile Keys)
    {
        /// <summary>Where each run starts, and then where the last ends.</summary>
        public List<long> Bounds { get; } = [0];

        public int Count => Bounds.Count - 1;
    }
}
