using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Keys;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>
/// What a <see cref="Scout"/> knows during one run: the states that it has seen, and its last two levels. It is small
/// enough to stay in the cache.
/// </summary>
internal sealed unsafe class ScoutTable(Arena arena, StateShape shape)
{
    private readonly Arena _memory = arena.NewChild();
    private readonly Scratch<int> _newPlaces = new(arena);
    private readonly FrontierParts _parts = new(arena, shape);

    // The first is for states of one word, and the second for all others.
    private KeySet? _words;
    private RowTable? _rows;

    /// <summary>The states of the level that is expanded next.</summary>
    public RowBuffer Frontier { get; private set; } = new(arena);

    /// <summary>The level before it, or while the frontier is expanded the level after.</summary>
    public RowBuffer Other { get; private set; } = new(arena);

    /// <summary>Of the states of the level that was last expanded.</summary>
    public Scratch<int> Degrees { get; } = new(arena);

    public long Count { get; private set; }

    /// <param name="states">About how many it is to hold.</param>
    public void Clear(long states)
    {
        Frontier.Clear();
        Other.Clear();
        Count = 0;
        if (!shape.IsOneWord)
            (_rows ??= new RowTable(_memory, shape)).Clear();
        else if (_words is not null && _words.Size.Room >= states && _words.Size.Room < 8 * states)
            _words.Clear();
        else
            _words = NewSet(states);
    }

    /// <summary>Appends to a level those of some states that it has not seen.</summary>
    public void Add(ulong* states, int count, RowBuffer level)
    {
        var before = level.Count;
        if (_words is not null)
            AddWords(states, count, level);
        else
            AddRows(states, count, level);
        Count += level.Count - before;
    }

    /// <summary>Leaves the rest of the frontier to the other scouts. All of it still counts as seen.</summary>
    public void KeepPartOfFrontier(int part, int parts)
    {
        _parts.Copy(Frontier, part, parts, into: Other);
        Advance();
    }

    public void Advance() => (Frontier, Other) = (Other, Frontier);

    private KeySet NewSet(long states)
    {
        _words = null;
        _memory.Free();

        // With room to spare, hardly a bucket is full.
        return KeySet.Of(_memory, KeySetSize.For(states + (states / 2), shape.Bits));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddWords(ulong* states, int count, RowBuffer level)
    {
        var places = _newPlaces.Reserve(KeySet.MostAtOnce);
        for (var end = states + count; states < end; states += KeySet.MostAtOnce)
        {
            var added = _words!.Add(states, (int)Math.Min(end - states, KeySet.MostAtOnce), places);
            var room = level.Reserve(added);
            for (var i = 0; i < added; i++)
                room[i] = states[places[i]];
            level.Advance(added, added);
        }
    }

    private void AddRows(ulong* states, int count, RowBuffer level)
    {
        var before = _rows!.Count;
        _rows.Add(states, count);

        ulong scratch;
        for (var added = before; added < _rows.Count; added++)
            level.Add(_rows.Log.Read(added, &scratch));
    }
}
