using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Explore;

/// <summary>
/// Decides which levels are left to scouts, how many of those go, and how far. It learns from each run. That changes
/// the time that exploring takes, and no result.
/// </summary>
internal sealed class ScoutingPlan(int shards, int cores, bool isLocal)
{
    // A level is narrow if scouts are done with it about as soon as all shards would be, with their barrier. Locally
    // that depends on what a state costs, which each run measures.
    private const double NarrowLevelSeconds = 800e-6;
    private const int LeastNarrowPerShard = 32;
    private const int MostNarrowLocally = 8_192;
    private const int NarrowOnCluster = 16_384;

    // Bounds on the states that one scout finds in a run.
    private const long FewestScouted = 4096;
    private const long MostScoutedLocally = 1 << 16;
    private const long MostScoutedOnCluster = 1 << 18;

    // By the new states of a run, as a share of what its scouts could have found in that time.
    private const double EfficiencyForMore = 0.75;
    private const double EfficiencyForFewer = 0.6;
    private const int MostRunsBetweenTrials = 64;

    private readonly int _mostScouts = Math.Min(shards, cores);
    private int _scouts = Math.Min(shards, cores);
    private double _secondsPerState = NarrowLevelSeconds;

    // Once scouts have been in each other's way, it is a while before more are tried again.
    private int _runsBetweenTrials = 1;
    private int _runsUntilTrial;

    /// <summary>For each scout of the next run.</summary>
    public long StatesToScout { get; private set; } = FewestScouted;

    public int NarrowWidth => isLocal ? NarrowLocally : NarrowOnCluster;

    private int NarrowLocally =>
        Math.Max(
            Math.Min(LeastNarrowPerShard * shards, NarrowOnCluster),
            (int)Math.Min(MostNarrowLocally, NarrowLevelSeconds / _secondsPerState)
        );

    public int ScoutsFor(long width) => (int)Math.Clamp(width, 1, _scouts);

    public void Learn(IReadOnlyList<RanAhead> scouts, long newStates, TimeSpan time)
    {
        // A scout cannot tell old states from new, so it earns a longer run only by finding new ones.
        StatesToScout = Math.Clamp(newStates * 2, FewestScouted, isLocal ? MostScoutedLocally : MostScoutedOnCluster);

        // One slow run may be a pause of the machine, so the estimate rises only by steps.
        var seconds = time.TotalSeconds / Math.Max(1, newStates);
        _secondsPerState = Math.Min(seconds, 1.5 * _secondsPerState);

        var ofBusiest = Math.Max(1, scouts.Max(scout => scout.States));
        AdjustScouts(scouts.Count, efficiency: (double)newStates / (ofBusiest * scouts.Count));
    }

    private void AdjustScouts(int scouts, double efficiency)
    {
        if (scouts > 1 && efficiency < EfficiencyForFewer)
        {
            _scouts = scouts / 2;
            _runsUntilTrial = _runsBetweenTrials;
            _runsBetweenTrials = Math.Min(2 * _runsBetweenTrials, MostRunsBetweenTrials);
        }
        else if (_runsUntilTrial > 0)
        {
            _runsUntilTrial--;
        }
        else if (efficiency >= EfficiencyForMore)
        {
            _scouts = Math.Clamp(2 * scouts, _scouts, _mostScouts);
            _runsBetweenTrials = scouts > 1 ? 1 : _runsBetweenTrials;
        }
    }
}
