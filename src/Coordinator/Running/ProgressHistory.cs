using System.Collections.Immutable;
using System.Diagnostics;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Running;

/// <summary>A job's growth since its runner started, in a bounded number of evenly spaced samples.</summary>
internal sealed class ProgressHistory
{
    private const int MostSamples = 160;

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private double _secondsApart = 0.35;

    public ImmutableList<ProgressSample> Samples { get; private set; } = [];

    public void Record(JobProgress now)
    {
        var seconds = Math.Round(_clock.Elapsed.TotalSeconds, 2);
        if (!Samples.IsEmpty && seconds - Samples[^1].Seconds < _secondsApart)
            return;

        if (Samples.Count == MostSamples)
        {
            Samples = [.. Samples.Where((_, i) => i % 2 == 0)];
            _secondsApart *= 2;
        }

        Samples = Samples.Add(new ProgressSample(seconds, now.States, now.Frontier));
    }
}
