using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Keys;
using GlobalVars.Worker.Keys.Disk;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>
/// The states that a shard owns. A state's id is its position in the log.
/// <para>
/// Exploring needs no more than <see cref="CompactStates"/>. The table becomes a <see cref="RowTable"/>, with the same
/// ids, when an analysis first asks for the id of a state, or when wide states turn out to share too little.
/// </para>
/// </summary>
internal sealed unsafe class StateTable
{
    // The seeds are among so many states.
    private const int MostScanned = 16;

    private readonly Arena _arena;
    private readonly SharedTables _shared;
    private readonly StateShape _shape;
    private readonly RowBuffer _incoming;
    private readonly Scratch<int> _newPlaces;

    // Either those two or this is null.
    private CompactStates? _compact;
    private CompactStates.Reader? _reader;
    private RowTable? _rows;

    // Earlier forms, which stay while a checkpoint reads them.
    private readonly List<CompactStates> _retired = [];
    private int _otherReaders;
    private long? _closedAt;

    public StateTable(Arena arena, SharedTables shared)
    {
        var shape = shared.Shape;
        _shared = shared;
        _arena = arena;
        _shape = shape;
        _incoming = new RowBuffer(arena);
        _newPlaces = new Scratch<int>(arena);

        if (!shape.CanBeFolded || shared.Folding.Folder is not { } folder)
        {
            _rows = new RowTable(arena, shape);
            return;
        }

        _compact = NewCompact(folder);
        _reader = _compact.NewReader();
    }

    public bool IsCompact => _compact is not null;

    public bool IsOnDisk => _compact?.Keys is KeysOnDisk;

    public long Count => _closedAt ?? _compact?.Keys.Count ?? _rows!.Count;

    public StateRange All => new(0, Count);

    /// <summary>
    /// The row holds until a state of another word of <see cref="Bits"/> is read, and for good unless the table is
    /// compact.
    /// </summary>
    /// <param name="scratch">One word, into which a state of one word is unpacked.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Row Read(StateId state, ulong* scratch) =>
        _compact is { } compact
            ? new Row(_reader!.Read(state.Value, compact.Keys.SealedCount), _shape.Words)
            : _rows!.Log.Read(state.Value, scratch);

    /// <summary>Turns the table into plain rows for good, unless it is that already.</summary>
    public RowTable ConvertToRows() => _rows ?? Index();

    public ulong[] Copy(StateId state)
    {
        ulong scratch;
        return Read(state, &scratch).ToArray();
    }

    /// <summary>Gives the states from <see cref="AddAll"/> their ids. They cannot be read before that.</summary>
    public void Seal()
    {
        _compact?.Keys.Seal();
        if (Volatile.Read(ref _otherReaders) > 0)
            return;

        foreach (var earlier in _retired)
            earlier.Free(chosen: _shared.Folding.Folder);
        _retired.Clear();
    }

    /// <summary>
    /// Keeps just the first states, and frees what only adding more would need. After a limit, that is the room in
    /// which those states can still be looked at.
    /// </summary>
    public void Close(long count)
    {
        Debug.Assert(count <= Count);
        _closedAt = count;
        _compact?.Keys.Close();
        _rows?.DropIndex();
    }

    /// <summary>For another thread, which may read the states that are sealed now.</summary>
    public LogReader NewReader()
    {
        Interlocked.Increment(ref _otherReaders);
        return new LogReader(_shape, Count, _compact?.NewReader(), _rows?.Log, done: () =>
            Interlocked.Decrement(ref _otherReaders)
        );
    }

    /// <summary>The id of a state that is in the table.</summary>
    public StateId IdOf(ulong[] state)
    {
        foreach (var early in All.Take(MostScanned))
        {
            if (Copy(early).SequenceEqual(state))
                return early;
        }

        var position = ConvertToRows().Find(state);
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
        return MemoryMarshal.Cast<uint, StateId>(_incoming.FindIn(ConvertToRows()));
    }

    /// <summary>The ids of the targets in a buffer, which are all in the table. Valid until the next lookup.</summary>
    public ReadOnlySpan<StateId> IdsOf(Successors successors)
    {
        _incoming.Clear();
        _incoming.AddAll(new ReadOnlySpan<ulong>(successors.Targets, successors.Words), successors.Count);
        return MemoryMarshal.Cast<uint, StateId>(_incoming.FindIn(ConvertToRows()));
    }

    /// <summary>Adds those of some states that it lacks, with the next ids.</summary>
    public void Add(params IEnumerable<ulong[]> states)
    {
        _incoming.Clear();
        foreach (var state in states)
            _incoming.AddAll(state, rows: 1);

        Expect(_incoming);
        AddInOrder(_incoming);
    }

    /// <summary>Adds some states, which get the next ids in their order. Returns the places of the new ones.</summary>
    public ReadOnlySpan<int> AddInOrder(RowBuffer states)
    {
        var places = _newPlaces.Reserve(states.Count);
        if (_compact is null)
            return new ReadOnlySpan<int>(places, _rows!.AddNew(states.Start, states.Count, places));

        var added = _compact.AddInOrder(states.Start, states.Count, places);
        ReviewForm(states.Start, states.Count);
        return new ReadOnlySpan<int>(places, added);
    }

    /// <summary>Says that these are among the next states to be added in order.</summary>
    public void Expect(RowBuffer states) => _compact?.Expect(states.Start, states.Count);

    /// <summary>
    /// Adds a batch of nothing but states. Exploration spends most of its time here. If the states are on disk, the new
    /// ones may count only after <see cref="Settle"/>.
    /// </summary>
    public void AddAll(Records<StateRecord, StateCodec> records)
    {
        var states = _incoming.Unpack(records.Reader, _shape, out var count);
        if (_compact is null)
        {
            _rows!.Add(states, count);
            return;
        }

        _compact.Add(states, count);
        ReviewForm(states, count);
    }

    public void Settle() => _compact?.Keys.Settle();

    /// <summary>
    /// Appends states that are known to be new, in their order. Call <see cref="EndAppending"/> after the last.
    /// </summary>
    public void Append(ulong* states, int count)
    {
        if (_compact is not null)
        {
            _compact.Append(states, count);
            ReviewForm(states, count);
            return;
        }

        for (var i = 0; i < count; i++)
        {
            var state = _shape.RowAt(states);
            _rows!.Log.Append(state);
            states += state.Length;
        }
    }

    public void EndAppending() => _rows?.Reindex(Count);

    /// <summary>In the <see cref="StateOrder"/>.</summary>
    public bool IsBefore(StateId state, StateId other)
    {
        ulong scratch;
        ulong otherScratch;
        var log = ConvertToRows().Log;
        return StateOrder.Compare(log.Read(state.Value, &scratch).Span, log.Read(other.Value, &otherScratch).Span) < 0;
    }

    private CompactStates NewCompact(KeyFolder folder)
    {
        var memory = _arena.NewChild();
        KeyStore keys = _shared.Spill is { } spill
            ? new KeysOnDisk(memory, folder, spill)
            : new KeysInMemory(memory, folder);
        return new CompactStates(memory, _shape, folder, keys);
    }

    // Returns the number of its states.
    private long CloseCompact()
    {
        var keys = _compact!.Keys;
        keys.Settle();
        keys.Close();
        return keys.Count;
    }

    private void ReviewForm(ulong* added, int count)
    {
        var choice = _shared.Folding;
        choice.Review(added, count);
        if (choice.Folder is null)
            Index();
        else if (choice.Folder != _compact!.Folder)
            Refold(choice.Folder);
    }

    private void Refold(KeyFolder folder)
    {
        var folded = _compact!;
        var count = CloseCompact();

        var refolded = NewCompact(folder);
        for (var first = 0L; first < count; first += IKeyReader.BlockKeys)
            refolded.Append(_reader!.ReadBlock(first, count), (int)Math.Min(IKeyReader.BlockKeys, count - first));

        _retired.Add(folded);
        _compact = refolded;
        _reader = refolded.NewReader();
        Seal();
    }

    // Should the budget refuse the rows, the states can still be read and saved.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private RowTable Index()
    {
        var compact = _compact!;
        var count = CloseCompact();

        var rows = new RowTable(_arena, _shape);
        for (var position = 0L; position < count; position++)
            rows.Log.Append(new Row(_reader!.Read(position, count), _shape.Words));

        _retired.Add(compact);
        _rows = rows;
        _compact = null;
        _reader = null;
        Seal();
        rows.Reindex(rows.Count);
        return rows;
    }
}
