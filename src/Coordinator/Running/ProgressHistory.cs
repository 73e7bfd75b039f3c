using System.Collections.Immutable;
using System.Diagnostics;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Running;

/// <summary>A job's growth, in a bounded number of evenly spaced samples.</summary>
/// <param name="before">What its earlier runners have stored.</param>
internal sealed class ProgressHistory(JobHistory? before)
{
    private const int MostSamples = 160;

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private double _secondsApart = 0.35;

    public ImmutableList<ProgressSample> Samples { get; private set; } = [.. before?.Statistics?.History ?? []];

    public double Seconds => Math.Round((before?.Seconds ?? 0) + _clock.Elapsed.TotalSeconds, 2);

    /// <summary>The samples, and one more for where the job has stopped.</summary>
    public ImmutableList<ProgressSample> EndingIn(JobProgress last)
    {
        var end = new ProgressSample(Seconds, last.States, last.Frontier);
        return Samples.RemoveAll(sample => sample.Seconds >= end.Seconds).Add(end);
    }

    public void Record(JobProgress now)
    {
        var seconds = Seconds;
        if (!Samples.IsEmpty && seconds - Samples[^1].Seconds < _secondsApart)
            return;

        if (Samples.Count >= MostSamples)
        {
            Samples = [.. Samples.Where((_, i) => i % 2 == 0)];
            _secondsApart = Math.Max(_secondsApart, seconds / Samples.Count);
        }

        Samples = Samples.Add(new ProgressSample(seconds, now.States, now.Frontier));
    }
}
