using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Keys;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>
/// What the scouts of one run have handed to an owner. It waits here until all of them are done, since a state counts
/// in the first level in which any of them found it. States that come in a row and share a level form a <i>stretch</i>.
/// </summary>
internal sealed unsafe class ScoutedStates(Arena arena)
{
    private const int LevelBits = 32;

    private readonly RowBuffer _states = new(arena);
    private readonly Scratch<int> _degrees = new(arena);

    // Of the stretches, in the order they came. Sorting adds one for the end of the last.
    private readonly Scratch<Start> _starts = new(arena);

    // For each stretch: its number, above its level.
    private readonly Scratch<ulong> _tickets = new(arena);
    private readonly Scratch<ulong> _spareTickets = new(arena);
    private ulong* _sortedTickets;

    // No state is handed over in level 0.
    private int _lastLevel;
    private int _deepestLevel;

    public int Stretches => _tickets.Count;

    public void Clear()
    {
        _states.Clear();
        _degrees.Clear();
        _starts.Clear();
        _tickets.Clear();
        _sortedTickets = null;
        _lastLevel = 0;
        _deepestLevel = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Records<ScoutedState, StateCodec> records)
    {
        var states = _states;
        var degrees = _degrees;
        foreach (var record in records)
        {
            if (record.Level != _lastLevel)
                BeginStretch(record.Level);

            states.Add(record.State);
            degrees.Add(record.Degree);
        }
    }

    /// <summary>Puts the stretches in the order of their levels. Nothing can be added after it.</summary>
    public void Sort()
    {
        _starts.Add(new Start(_states.Count, _states.Words));
        var spare = _spareTickets.Reserve(Stretches);
        _sortedTickets = RadixSort.Sort(_tickets.Start, spare, Stretches, Layout.BitsFor((ulong)_deepestLevel));
    }

    /// <param name="place">In the sorted order.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Stretch StretchAt(int place)
    {
        var ticket = _sortedTickets[place];
        var start = _starts.Start[ticket >> LevelBits];
        var end = _starts.Start[(ticket >> LevelBits) + 1];
        return new Stretch(
            level: (int)ticket,
            words: new ReadOnlySpan<ulong>(_states.Start + start.Word, end.Word - start.Word),
            degrees: new ReadOnlySpan<int>(_degrees.Start + start.State, end.State - start.State)
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void BeginStretch(int level)
    {
        _tickets.Add(((ulong)_starts.Count << LevelBits) | (uint)level);
        _starts.Add(new Start(_states.Count, _states.Words));
        _lastLevel = level;
        _deepestLevel = Math.Max(_deepestLevel, level);
    }

    /// <param name="words">Its states, back to back.</param>
    internal readonly ref struct Stretch(int level, ReadOnlySpan<ulong> words, ReadOnlySpan<int> degrees)
    {
        public int Level { get; } = level;

        public ReadOnlySpan<ulong> Words { get; } = words;

        public ReadOnlySpan<int> Degrees { get; } = degrees;
    }

    private readonly record struct Start(int State, int Word);
}
