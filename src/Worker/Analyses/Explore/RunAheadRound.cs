using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>
/// The run of the <see cref="Scout"/>. It expands a level, which tells it the degrees of its states, and then hands
/// those states over. The gathered level is with its owners already, and the last level goes unexpanded.
/// </summary>
internal sealed unsafe class RunAheadRound(Graph graph, ScoutTable seen, RunAhead command)
    : ChannelRound<ScoutedState, StateCodec>(graph.Codec)
{
    // No level is begun after so many words of successors, and none is finished after twice as many.
    private const long MostWords = 1 << 22;
    private const int SuccessorsPerLookup = 960;
    private const int SliceWords = 1 << 14;

    // The round cannot pause, so it ends instead.
    private static readonly TimeSpan MostTime = TimeSpan.FromMilliseconds(400);

    private readonly long _started = Stopwatch.GetTimestamp();
    private bool _isOutOfTime;

    private readonly long _gathered = seen.Count;

    // Of the states of the level that was last expanded.
    private readonly List<int> _degrees = [];

    // Levels count from the gathered one. By shard: the level of the last state that was sent there.
    private readonly long[] _lastLevelSent = new long[graph.Sharding.Count];
    private long _lastLevelReceived;

    private bool _isRunning = graph.Self == ShardId.First;
    private long _expandedLevels;
    private long _successorWords;

    // The level that is being handed over.
    private ulong* _unsent;
    private ulong* _unsentEnd;
    private long _unsentLevel;
    private int _handedOver;

    // Half a run is no state that a checkpoint could describe.
    public override bool CanPause => false;

    public override Reply Reply => new RanAhead(_expandedLevels);

    private bool HasUnsent => _unsent < _unsentEnd;

    protected override bool Produce(Channel<ScoutedState, StateCodec> channel, Tally tally)
    {
        _isOutOfTime = _expandedLevels > 0 && Stopwatch.GetElapsedTime(_started) > MostTime;
        HandOver(channel);
        var sliceEnd = _successorWords + SliceWords;
        for (var levels = 0; levels < Slice && _successorWords < sliceEnd && _isRunning && !HasUnsent; levels++)
        {
            TakeLevel(tally);
            HandOver(channel);
        }

        return _isRunning || HasUnsent;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Receive(Records<ScoutedState, StateCodec> records, Tally tally)
    {
        var nextId = (uint)graph.States.Count;
        var entered = 0L;
        var newPlaces = graph.States.Add(records);
        var added = newPlaces.Length;
        var place = 0;
        foreach (var record in records)
        {
            _lastLevelReceived += record.LevelsOn;
            var isNew = newPlaces.StartsWith(place++);
            if (!isNew)
                continue;

            newPlaces = newPlaces[1..];

            var level = command.Level + _lastLevelReceived;
            if (level != entered)
                graph.Levels.Enter(level, new StateId(nextId));
            entered = level;
            nextId++;
            Count(record.Degree, tally);
        }

        tally.States += added;
        tally.DeepestLevel = Math.Max(tally.DeepestLevel, entered);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Count(int? degree, Tally tally)
    {
        if (degree is null)
            tally.UnexpandedStates++;
        else if (degree == 0)
            tally.Deadlocks++;
        else
            tally.Transitions += degree.Value;
    }

    private void TakeLevel(Tally tally)
    {
        var frontier = seen.Frontier;
        _isRunning = MayExpand(frontier.Count) && TryExpand(frontier);

        if (_expandedLevels > 0)
        {
            _unsent = frontier.Start;
            _unsentEnd = frontier.Start + frontier.Words;
            _unsentLevel = _expandedLevels;
            _handedOver = 0;
        }
        else if (_isRunning)
        {
            foreach (var degree in _degrees)
                Count(degree, tally);
        }

        if (_isRunning)
        {
            seen.Advance();
            _expandedLevels++;
        }
    }

    private bool MayExpand(long width) =>
        width > 0
        && !_isOutOfTime
        && width <= command.MostWidth
        && _expandedLevels < command.MostLevels
        && seen.Count - _gathered < command.MostStates
        && _successorWords < MostWords;

    // False if the level is better left to an ordinary round: it has a run-time error, or a great many successors.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryExpand(RowBuffer level)
    {
        var successors = graph.Successors;
        var space = graph.Space;
        var shape = graph.Shape;
        _degrees.Clear();
        seen.Other.Clear();

        var end = level.Start + level.Words;
        for (var state = level.Start; state < end; )
        {
            successors.Clear();
            for (; successors.Count < SuccessorsPerLookup && state < end; state += shape.WordsOf(state))
            {
                var before = successors.Count;
                if (!space.Expand(state, successors))
                    return false;

                _degrees.Add(successors.Count - before);
            }

            seen.Add(successors.Targets, successors.Count, seen.Other);
            _successorWords += successors.Words;
            if (_successorWords > 2 * MostWords)
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void HandOver(Channel<ScoutedState, StateCodec> channel)
    {
        while (channel.HasCredit && HasUnsent)
        {
            var state = graph.Shape.RowAt(_unsent);
            _unsent += state.Length;
            var owner = graph.Sharding.OwnerOf(state);
            var levelsOn = _unsentLevel - _lastLevelSent[owner.Value];
            int? degree = _isRunning ? _degrees[_handedOver] : null;
            channel.Send(owner, new ScoutedState(levelsOn, degree, state));

            _lastLevelSent[owner.Value] = _unsentLevel;
            _handedOver++;
        }
    }
}
