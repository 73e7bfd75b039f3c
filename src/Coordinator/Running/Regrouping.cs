using System.Diagnostics;

namespace GlobalVars.Coordinator.Running;

/// <summary>
/// Holds a recovery back while workers may be on their way, as after a restart of one or of all. Otherwise the job
/// would restore onto those that are there, and then again to spread. The dearer a restore is, the longer it waits.
/// </summary>
/// <param name="workers">How many the job's last epoch had to choose from.</param>
/// <param name="states">In the checkpoint.</param>
internal sealed class Regrouping(int workers, long states, TimeSpan least)
{
    // A few times what a core takes to restore a state.
    private const double SecondsPerState = 200e-9;
    private static readonly TimeSpan Most = TimeSpan.FromMinutes(2);

    // From when there is a worker at all.
    private readonly Stopwatch _clock = new();

    public bool IsOver(int workersNow, int cores)
    {
        _clock.Start();
        var patience = Math.Clamp(SecondsPerState * states / cores, least.TotalSeconds, Most.TotalSeconds);
        return states == 0 || workersNow >= workers || _clock.Elapsed.TotalSeconds >= patience;
    }
}
