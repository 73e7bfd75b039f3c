using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>What a check knows of its props, by their numbers: in the job's state, and as it is published.</summary>
internal sealed class PropertyBook(JobContext job)
{
    public CheckState Now
    {
        get => job.State.Check!;
        set => job.State = job.State with { Check = value };
    }

    /// <summary>Those that are not settled: they have no verdict, or a shorter trace may still turn up.</summary>
    public List<int> Open => [.. All.Where(number => !Now.Properties[number].IsSettled)];

    public List<int> Undecided => [.. All.Where(number => job.Published.Properties![number].Holds is null)];

    private IEnumerable<int> All => Enumerable.Range(0, Now.Properties.Length);

    /// <summary>Comes before any other use.</summary>
    public void PublishKnown() => job.Published = job.Published with { Properties = Findings.VerdictsInBrief(Now) };

    public void Publish(int number, bool holds)
    {
        // A verdict that an earlier solving gave may have its evidence already.
        List<PropertyResult> published = [.. job.Published.Properties!];
        if (published[number].Holds is not null)
            return;

        published[number] = published[number] with { Holds = holds };
        job.Published = job.Published with { Properties = published };
        Keep(number, published[number]);
    }

    /// <summary>
    /// The prop stays open: a checkpoint's place in the solving counts the passes of all that were open at its start.
    /// </summary>
    public void Keep(int number, PropertyResult result) =>
        Change(number, Now.Properties[number] with { Result = Findings.Stored(result) });

    public void Change(int number, PropertyState state)
    {
        PropertyState[] properties = [.. Now.Properties];
        properties[number] = state;
        Now = Now with { Properties = properties };
    }
}
