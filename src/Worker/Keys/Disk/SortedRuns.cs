using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys.Disk;

/// <summary>
/// A set of keys on disk, as sorted files: the <i>runs</i>. Neighbours of about the same length are merged, so the runs
/// are few, and a key is written again only each time that they double.
/// </summary>
/// <param name="reading">Two buffers, which others may use between its calls.</param>
internal sealed class SortedRuns(Arena parent, ScratchFolder folder, PageBuffer writing, PageBuffer[] reading)
{
    private readonly Arena _arena = parent.NewChild();

    // The last is still open, and has the buffer for writing.
    private readonly List<Run> _runs = [];

    /// <param name="set">In ascending order, and each once.</param>
    public void Add(ReadOnlySpan<ulong> set)
    {
        if (set.IsEmpty)
            return;

        if (_runs.Count == 0 || set[0] <= _runs[^1].Keys.LastKey)
        {
            FinishLast();
            _runs.Add(NewRun());
        }

        _runs[^1].Keys.Append(set);
    }

    /// <inheritdoc cref="RunSearch.Find"/>
    public void Find(ReadOnlySpan<ulong> sought, Span<bool> isFound)
    {
        foreach (var run in _runs)
            RunSearch.Find(run.Keys, reading[0], sought, isFound);
    }

    public void Clear()
    {
        _runs.Clear();
        _arena.Free();
    }

    private Run NewRun()
    {
        var memory = _arena.NewChild();
        return new Run(memory, new KeyFile(memory, folder, writing));
    }

    private void FinishLast()
    {
        SortedStream All(Run run, PageBuffer buffer) => SortedStream.Of(run.Keys, first: 0, run.Keys.Count, buffer);

        _runs.LastOrDefault()?.Keys.Finish();
        while (_runs is [.., var before, var last] && before.Keys.Count <= 2 * last.Keys.Count)
        {
            var merged = NewRun();
            SortedStream.Merge([All(before, reading[0]), All(last, reading[1])]).CopyTo(merged.Keys);
            merged.Keys.Finish();

            _runs.RemoveRange(_runs.Count - 2, 2);
            _runs.Add(merged);
            _arena.Drop(before.Memory);
            _arena.Drop(last.Memory);
        }
    }

    private sealed record Run(Arena Memory, KeyFile Keys);
}
