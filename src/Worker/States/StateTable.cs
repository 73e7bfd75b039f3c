using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>The states that a shard owns. A state's id is its position in the log.</summary>
internal sealed unsafe class StateTable(Arena arena, StateShape shape)
{
    private readonly RowBuffer _incoming = new(arena);

    public RowTable Rows { get; } = new(arena, shape);

    public long Count => Rows.Count;

    public StateRange All => new(0, Count);

    /// <param name="scratch">One word, into which a state of one word is unpacked.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Row Read(StateId state, ulong* scratch) => Rows.Log.Read(state.Value, scratch);

    public ulong[] Copy(StateId state) => Rows.Log.Copy(state.Value);

    /// <summary>The id of a state that is in the table.</summary>
    public StateId IdOf(ulong[] state)
    {
        var position = Rows.Find(state);
        return position != RowTable.Absent
            ? new StateId(position)
            : throw new InvalidOperationException("A shard was asked about a state that it does not have.");
    }

    /// <summary>The ids of the records' states, which are all in the table. Valid until the next batch.</summary>
    public ReadOnlySpan<StateId> IdsOf<TRecord, TFormat>(Records<TRecord, TFormat> records)
        where TRecord : struct, IRecord<TRecord, TFormat>, IKeyedRecord
        where TFormat : struct
    {
        _incoming.Collect(records);
        return MemoryMarshal.Cast<uint, StateId>(_incoming.FindIn(Rows));
    }

    /// <summary>The ids of the targets in a buffer, which are all in the table. Valid until the next lookup.</summary>
    public ReadOnlySpan<StateId> IdsOf(Successors successors)
    {
        _incoming.Clear();
        var words = new ReadOnlySpan<ulong>(successors.Targets, successors.Words);
        words.CopyTo(new Span<ulong>(_incoming.Reserve(words.Length), words.Length));
        _incoming.Advance(successors.Count, words.Length);
        return MemoryMarshal.Cast<uint, StateId>(_incoming.FindIn(Rows));
    }

    /// <summary>Adds the records' states, and gives their ids. Valid until the next batch.</summary>
    public ReadOnlySpan<StateId> Add<TRecord, TFormat>(Records<TRecord, TFormat> records)
        where TRecord : struct, IRecord<TRecord, TFormat>, IKeyedRecord
        where TFormat : struct
    {
        _incoming.Collect(records);
        return MemoryMarshal.Cast<uint, StateId>(_incoming.AddTo(Rows));
    }

    /// <summary>Adds a batch of nothing but states. Exploration spends most of its time here.</summary>
    public void AddAll(Records<StateRecord, StateCodec> records)
    {
        var batch = records.Reader;
        if (shape.IsOneWord)
            AddPacked(batch.At, (int)batch.BytesLeft);
        else
            AddInPlace((ulong*)batch.At, (ulong*)(batch.At + batch.BytesLeft));
    }

    /// <summary>In the <see cref="StateOrder"/>.</summary>
    public bool IsBefore(StateId state, StateId other)
    {
        ulong scratch;
        ulong otherScratch;
        return StateOrder.Compare(Read(state, &scratch).Span, Read(other, &otherScratch).Span) < 0;
    }

    private void AddPacked(byte* start, int bytes)
    {
        var width = FixedWidth.ForBits(shape.Bits);
        Debug.Assert(bytes % width.Bytes == 0);
        var count = bytes / width.Bytes;

        _incoming.Clear();
        var states = _incoming.Reserve(count);
        for (var i = 0; i < count; i++)
            states[i] = width.Read(start + (i * width.Bytes));

        Rows.Add(states, count);
    }

    private void AddInPlace(ulong* start, ulong* end)
    {
        var count = 0;
        for (var state = start; state < end; state += shape.WordsOf(state))
            count++;

        Rows.Add(start, count);
    }
}
