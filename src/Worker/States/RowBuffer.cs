using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>Rows back to back, to be looked up together. That hides the cache misses of all but a few.</summary>
internal sealed unsafe class RowBuffer(Arena arena)
{
    private readonly Scratch<ulong> _words = new(arena);
    private readonly Scratch<uint> _ids = new(arena);

    public ulong* Start => _words.Start;

    public int Count { get; private set; }

    /// <summary>The length of all rows together.</summary>
    public int Words => _words.Count;

    public void Clear()
    {
        _words.Clear();
        Count = 0;
    }

    /// <summary>Room for so many more words. <see cref="Advance"/> takes in the rows that were written there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong* Reserve(long words) => _words.Reserve(words);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance(int rows, int words)
    {
        _words.Advance(words);
        Count += rows;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Row row)
    {
        var copy = Reserve(row.Length);
        for (var i = 0; i < row.Length; i++)
            copy[i] = row.Words[i];

        Advance(1, row.Length);
    }

    /// <summary>Appends so many rows, which lie back to back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddAll(ReadOnlySpan<ulong> words, int rows)
    {
        words.CopyTo(new Span<ulong>(Reserve(words.Length), words.Length));
        Advance(rows, words.Length);
    }

    /// <summary>Replaces the rows by the keys of a batch's records.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Collect<TRecord, TFormat>(Records<TRecord, TFormat> records)
        where TRecord : struct, IRecord<TRecord, TFormat>, IKeyedRecord
        where TFormat : struct
    {
        Clear();
        foreach (var record in records)
            Add(record.Key);
    }

    /// <summary>The rows of a batch of nothing but states: here if they are packed, and else where they lie.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ulong* Unpack(RecordReader batch, StateShape shape, out int count)
    {
        var start = batch.At;
        if (!shape.IsOneWord)
        {
            count = 0;
            for (var row = (ulong*)start; row < start + batch.BytesLeft; row += shape.WordsOf(row))
                count++;
            return (ulong*)start;
        }

        var width = FixedWidth.ForBits(shape.Bits);
        Debug.Assert(batch.BytesLeft % width.Bytes == 0);
        count = (int)(batch.BytesLeft / width.Bytes);

        Clear();
        var rows = Reserve(count);
        var end = rows + count;
        for (var row = rows; row < end; row++, start += width.Bytes)
            *row = width.Read(start);
        return rows;
    }

    /// <summary>
    /// The position of each row in a table, which gains those that it lacks. Valid until the next lookup.
    /// </summary>
    public ReadOnlySpan<uint> AddTo(RowTable table)
    {
        var ids = _ids.Reserve(Count);
        table.Add(_words.Start, Count, ids);
        return new ReadOnlySpan<uint>(ids, Count);
    }

    /// <summary>The position of each row in a table that has them all. Valid until the next lookup.</summary>
    public ReadOnlySpan<uint> FindIn(RowTable table)
    {
        var ids = _ids.Reserve(Count);
        table.Find(_words.Start, Count, ids);

        var found = new ReadOnlySpan<uint>(ids, Count);
        Debug.Assert(!found.Contains(RowTable.Absent), "A row was sent to a shard that does not have it.");
        return found;
    }
}
