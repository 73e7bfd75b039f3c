using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>
/// The run of a <see cref="Scout"/>. It expands a level, which tells it the degrees of its states, and then hands
/// those states over. The gathered level is with its owners already, and the last level goes unexpanded.
/// </summary>
/// <param name="memory">The job's limit, of which a run takes a small part.</param>
internal sealed unsafe class RunAheadRound(
    Graph graph,
    ScoutTable seen,
    ScoutedStates found,
    RunAhead command,
    long memory
) : ChannelRound<ScoutedState, StateCodec>(graph.Codec)
{
    // No level is begun after so many words of successors, and none is finished after twice as many.
    private const long MostWords = 1 << 22;
    private const long MemoryPerWord = 64;
    private const int SuccessorsPerLookup = 960;
    private const int SliceWords = 1 << 14;

    // The round cannot pause, so it ends instead.
    private static readonly TimeSpan MostTime = TimeSpan.FromMilliseconds(400);

    private readonly long _mostWords = Math.Clamp(memory / MemoryPerWord, SliceWords, MostWords);
    private readonly long _started = Stopwatch.GetTimestamp();
    private bool _isOutOfTime;

    private readonly long _gathered = seen.Count;

    private bool _isRunning = graph.Self.Value < command.Scouts;
    private int _expandedLevels;
    private long _successorWords;
    private long _states;

    // The level that is being handed over.
    private ulong* _unsent;
    private ulong* _unsentEnd;
    private int _unsentLevel;
    private int _handedOver;

    // Half a run is no state that a checkpoint could describe.
    public override bool CanPause => false;

    public override Reply? Reply =>
        graph.Self.Value < command.Scouts
            ? new RanAhead(_expandedLevels, _states, IsExhausted: seen.Frontier.Count == 0)
            : null;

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

    protected override void Receive(Records<ScoutedState, StateCodec> records, Tally tally) => found.Add(records);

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
            _states += frontier.Count;
        }
        else if (_isRunning)
        {
            foreach (var degree in seen.Degrees.Span)
                tally.CountExpanded(degree);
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
        && _successorWords < _mostWords;

    // False if the level is better left to an ordinary round: it has a run-time error, or a great many successors.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryExpand(RowBuffer level)
    {
        var successors = graph.Successors;
        var space = graph.Space;
        var shape = graph.Shape;
        var degrees = seen.Degrees;
        degrees.Clear();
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

                degrees.Add(successors.Count - before);
            }

            seen.Add(successors.Targets, successors.Count, seen.Other);
            _successorWords += successors.Words;
            if (_successorWords > 2 * _mostWords)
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
            var degree = _isRunning ? seen.Degrees.Start[_handedOver] : 0;
            channel.Send(graph.Sharding.OwnerOf(state), new ScoutedState(_unsentLevel, degree, state));
            _handedOver++;
        }
    }
}
