using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Running;

/// <summary>Where one epoch's exploration is heading, by the last part of its time.</summary>
internal sealed class Outlook
{
    // It looks back one to two windows.
    private const double FewestWindowSeconds = 1;
    private const double WindowsPerRun = 8;

    // A width that has changed by less than this factor is steady.
    private const double Change = 1.1;

    private Sample? _older;
    private Sample? _newer;
    private Sample? _last;
    private long? _widthOfLevelBefore;
    private double? _startSeconds;

    /// <summary>Null until two levels have been seen.</summary>
    public Trend? Frontier { get; private set; }

    /// <summary>At the present rate. Null while that is not known, or is zero.</summary>
    public double? SecondsUntilMemoryIsFull { get; private set; }

    /// <param name="headroom">The memory that the job can still take, as a multiple of what it has.</param>
    public void Record(double seconds, ExplorationState explored, double headroom)
    {
        var now = new Sample(seconds, explored.States, explored.Level, explored.Width);
        _startSeconds ??= seconds;
        if (_last is { } last && last.Level < now.Level)
            _widthOfLevelBefore = last.Width;
        _last = now;

        var window = Math.Max(FewestWindowSeconds, (seconds - _startSeconds.Value) / WindowsPerRun);
        if (_newer is not { } newer || seconds - newer.Seconds >= window)
            (_older, _newer) = (_newer, now);
        if (_older is not { } older)
            return;

        var earlierWidth = older.Level + 1 < now.Level ? older.Width : _widthOfLevelBefore;
        Frontier =
            earlierWidth is not { } earlier ? null
            : now.Width > earlier * Change ? Trend.Growing
            : now.Width * Change < earlier ? Trend.Shrinking
            : Trend.Steady;

        var statesPerSecond = (now.States - older.States) / (now.Seconds - older.Seconds);
        var left = Math.Max(0, headroom) * now.States / statesPerSecond;
        SecondsUntilMemoryIsFull = double.IsFinite(left) ? Math.Round(left) : null;
    }

    private readonly record struct Sample(double Seconds, long States, long Level, long Width);
}
