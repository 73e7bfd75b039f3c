using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>Adds the new states among a shard's <see cref="ScoutedStates"/> to its graph, and counts them.</summary>
internal sealed unsafe class TakeInRound : Round
{
    private const int SliceWords = 1 << 12;

    private readonly Graph _graph;
    private readonly ScoutedStates _found;
    private readonly RowBuffer _slice;
    private readonly TakeIn _command;
    private int _nextStretch;
    private bool _isExpected;

    // The states of the gathered level whose coverage is still to be counted.
    private StateRange _uncounted;

    /// <param name="slice">Room for the states that are looked up together.</param>
    public TakeInRound(Graph graph, ScoutedStates found, RowBuffer slice, TakeIn command)
    {
        _graph = graph;
        _found = found;
        _slice = slice;
        _command = command;
        _uncounted = graph.Counter is null ? default : graph.Levels[command.Level];
        found.Sort();
        _isExpected = !graph.States.IsOnDisk;
    }

    // Half a run is no state that a checkpoint could describe.
    public override bool CanPause => false;

    // Some scouts may have gone further than the others, in vain.
    private bool HasMore
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _nextStretch < _found.Stretches && _found.StretchAt(_nextStretch).Level <= _command.ExpandedLevels;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Produce(Outbox outbox, Tally tally)
    {
        if (_uncounted.HasMore)
        {
            CountGathered(tally);
            return true;
        }

        if (!_isExpected)
        {
            ExpectAll();
            return true;
        }

        var firstStretch = _nextStretch;
        FillSlice();
        var firstId = (uint)_graph.States.Count;
        var newPlaces = _graph.States.AddInOrder(_slice);
        var expanded = CountNew(newPlaces, firstStretch, new StateId(firstId), tally);
        if (_graph.Counter is not null)
            CountCoverage(newPlaces[..expanded], tally);

        return HasMore;
    }

    public override void Receive(RecordReader batch, Tally tally) => throw new UnreachableException();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillSlice()
    {
        _slice.Clear();
        for (; HasMore && _slice.Words < SliceWords; _nextStretch++)
        {
            var stretch = _found.StretchAt(_nextStretch);
            _slice.AddAll(stretch.Words, rows: stretch.Degrees.Length);
        }
    }

    // The disk is then searched once, and not for each slice.
    private void ExpectAll()
    {
        while (HasMore)
        {
            FillSlice();
            _graph.States.Expect(_slice);
        }

        _nextStretch = 0;
        _isExpected = true;
    }

    // A scout also expands states that are old, so it cannot count coverage. The owners expand the new ones again.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountCoverage(ReadOnlySpan<int> places, Tally tally)
    {
        using var counting = _graph.CountFor(tally);
        var state = _slice.Start;
        var place = 0;
        foreach (var wanted in places)
        {
            for (; place < wanted; place++)
                state += _graph.Shape.WordsOf(state);

            _graph.Successors.Clear();
            _graph.Space.Expand(state, _graph.Successors);
        }
    }

    private void CountGathered(Tally tally)
    {
        using var counting = _graph.CountFor(tally);
        for (var i = 0; i < Slice && _uncounted.MoveNext(); i++)
            _graph.Expand(_uncounted.Current);
    }

    // Returns how many are expanded. They are the first.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int CountNew(ReadOnlySpan<int> newPlaces, int firstStretch, StateId firstId, Tally tally)
    {
        var counted = 0;
        var expanded = 0;
        var firstPlace = 0;
        for (var number = firstStretch; counted < newPlaces.Length; number++)
        {
            var stretch = _found.StretchAt(number);
            var endPlace = firstPlace + stretch.Degrees.Length;
            if (newPlaces[counted] < endPlace)
            {
                var level = _command.Level + stretch.Level;
                _graph.Levels.Enter(level, new StateId(firstId.Value + (uint)counted));
                tally.DeepestLevel = Math.Max(tally.DeepestLevel, level);
            }

            var isExpanded = stretch.Level < _command.ExpandedLevels;
            for (; counted < newPlaces.Length && newPlaces[counted] < endPlace; counted++)
            {
                if (isExpanded)
                    tally.CountExpanded(stretch.Degrees[newPlaces[counted] - firstPlace]);
                else
                    tally.UnexpandedStates++;
            }

            expanded = isExpanded ? counted : expanded;
            firstPlace = endPlace;
        }

        tally.States += newPlaces.Length;
        return expanded;
    }
}
