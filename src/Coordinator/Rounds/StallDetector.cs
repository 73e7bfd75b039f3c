using System.Diagnostics;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Rounds;

/// <summary>
/// Tells a round that has lost a message from one that is merely slow. A busy shard does not answer, or answers with
/// more activity; only if all answer, and for a while with no more, is something missing.
/// </summary>
internal sealed class StallDetector(int shards, Patience patience)
{
    private long _probe;
    private int _answers;
    private long _activity;
    private long _lastActivity = -1;
    private long _lastChange;
    private long _lastAnswer;

    public bool IsSilent => Stopwatch.GetElapsedTime(_lastAnswer) > patience.Silence;

    public void Reset()
    {
        NextProbe();
        _lastActivity = -1;
        _lastAnswer = Stopwatch.GetTimestamp();
    }

    public long NextProbe()
    {
        (_answers, _activity) = (0, 0);
        return ++_probe;
    }

    public bool IsStalled(ProbeReply reply)
    {
        if (reply.Number != _probe)
            return false;
        _activity += reply.Activity;
        if (++_answers < shards)
            return false;
        _lastAnswer = Stopwatch.GetTimestamp();
        if (_activity != _lastActivity)
            (_lastActivity, _lastChange) = (_activity, _lastAnswer);
        return Stopwatch.GetElapsedTime(_lastChange, _lastAnswer) > patience.Stall;
    }
}
