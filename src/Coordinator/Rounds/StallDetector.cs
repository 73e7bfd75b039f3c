using System.Diagnostics;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Rounds;

/// <summary>
/// Tells a round that has lost a message from one that is merely slow. A busy team does not answer, or answers with
/// more activity; only if all answer, and for a while with no more, is something missing.
/// </summary>
internal sealed class StallDetector(int teams, Patience patience)
{
    // The latest probe, and its answers so far.
    private long _probe;
    private int _answers;
    private long _activity;

    // Of the probes that all teams have answered.
    private long? _lastActivity;
    private long _lastChangeTime;
    private long _lastAnswerTime;

    public bool IsSilent => Stopwatch.GetElapsedTime(_lastAnswerTime) > patience.Silence;

    /// <summary>A round begins, or has shown that it is going on.</summary>
    public void Reset()
    {
        NextProbe();
        _lastActivity = null;
        _lastAnswerTime = Stopwatch.GetTimestamp();
    }

    public long NextProbe()
    {
        _answers = 0;
        _activity = 0;
        return ++_probe;
    }

    public bool IsStalled(ProbeReply reply)
    {
        if (reply.Number != _probe)
            return false;

        _activity += reply.Activity;
        _answers++;
        if (_answers < teams)
            return false;

        _lastAnswerTime = Stopwatch.GetTimestamp();
        if (_activity != _lastActivity)
        {
            _lastActivity = _activity;
            _lastChangeTime = _lastAnswerTime;
        }

        return Stopwatch.GetElapsedTime(_lastChangeTime, _lastAnswerTime) > patience.Stall;
    }
}
