using System.Diagnostics;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>
/// The run of the <see cref="Scout"/>. It expands a level, which tells it the degrees of its states, and then hands
/// those states over. The gathered level is with its owners already, and the last level goes unexpanded.
/// </summary>
internal sealed unsafe class RunAheadRound(Graph graph, StateTable seen, RunAhead command)
    : ChannelRound<ScoutedState, StateCodec>(graph.Codec)
{
    // No level is begun after so many words of successors, and none is finished after twice as many.
    private const long MostWords = 1 << 22;
    private const int SuccessorsPerLookup = 1024;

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
    private long _frontierStart;

    // The level that is being handed over.
    private StateRange _unsent;
    private long _unsentLevel;
    private int _handedOver;

    // Half a run is no state that a checkpoint could describe.
    public override bool CanPause => false;

    public override Reply Reply => new RanAhead(_expandedLevels);

    protected override bool Produce(Channel<ScoutedState, StateCodec> channel, Tally tally)
    {
        _isOutOfTime = _expandedLevels > 0 && Stopwatch.GetElapsedTime(_started) > MostTime;
        HandOver(channel);
        for (var levels = 0; levels < Slice && _isRunning && !_unsent.HasMore; levels++)
        {
            TakeLevel(tally);
            HandOver(channel);
        }

        return _isRunning || _unsent.HasMore;
    }

    protected override void Receive(Records<ScoutedState, StateCodec> records, Tally tally)
    {
        var nextId = (uint)graph.States.Count;
        var newPlaces = graph.States.Add(records);
        var place = 0;
        foreach (var record in records)
        {
            _lastLevelReceived += record.LevelsOn;
            var isNew = newPlaces.StartsWith(place++);
            if (!isNew)
                continue;

            newPlaces = newPlaces[1..];

            var level = command.Level + _lastLevelReceived;
            graph.Levels.Enter(level, new StateId(nextId++));
            tally.States++;
            tally.DeepestLevel = Math.Max(tally.DeepestLevel, level);
            Count(record.Degree, tally);
        }
    }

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
        var frontier = new StateRange(_frontierStart, seen.Count);
        var width = seen.Count - _frontierStart;
        _isRunning = MayExpand(width) && TryExpand(frontier);

        if (_expandedLevels > 0)
        {
            _unsent = frontier;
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
            _frontierStart += width;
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
    private bool TryExpand(StateRange level)
    {
        var successors = graph.Successors;
        _degrees.Clear();
        while (level.HasMore)
        {
            successors.Clear();
            while (successors.Count < SuccessorsPerLookup && level.MoveNext())
            {
                ulong scratch;
                var before = successors.Count;
                if (!graph.Space.Expand(seen.Read(level.Current, &scratch).Words, successors))
                    return false;

                _degrees.Add(successors.Count - before);
            }

            seen.Rows.Add(successors.Targets, successors.Count);
            _successorWords += successors.Words;
            if (_successorWords > 2 * MostWords)
                return false;
        }

        return true;
    }

    private void HandOver(Channel<ScoutedState, StateCodec> channel)
    {
        while (channel.HasCredit && _unsent.MoveNext())
        {
            ulong scratch;
            var state = seen.Read(_unsent.Current, &scratch);
            var owner = graph.Sharding.OwnerOf(state);
            var levelsOn = _unsentLevel - _lastLevelSent[owner.Value];
            int? degree = _isRunning ? _degrees[_handedOver] : null;
            channel.Send(owner, new ScoutedState(levelsOn, degree, state));

            _lastLevelSent[owner.Value] = _unsentLevel;
            _handedOver++;
        }
    }
}
