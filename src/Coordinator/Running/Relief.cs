using GlobalVars.Clustering.Nodes;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Rounds;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Running;

/// <summary>
/// How a job can go on in its next epoch when a worker's memory is full. Each way sets that epoch up, and returns in
/// words what will happen.
/// </summary>
internal sealed class Relief(JobRunner runner, JobContext job, Pipeline pipeline)
{
    /// <summary>A limit's message, which on a service also names the worker and the other jobs there.</summary>
    public string Describe(EpochFailedException limit) =>
        (runner.Tenant, limit.Shortage) is ({ } tenant, { } shortage)
            ? $"{limit.Message} ({tenant.Describe(shortage, Roles.EndpointOf(shortage.Worker))})"
            : limit.Message;

    /// <summary>For a job that has met the limit itself. Null if it cannot go on.</summary>
    public string? From(Shortage shortage)
    {
        if (shortage.IsOfScratch)
            return LeaveScratch();
        if (runner.Tenant?.IsOutdated(shortage) == true)
            return "going on, since another job has ended meanwhile";

        List<Tenant> rivals = [.. RivalsAt(shortage)];
        return DealByMemory() ?? AskAnother(shortage) ?? GoToScratch(rivals) ?? WaitFor(rivals);
    }

    /// <summary>For a job that another has asked to give way.</summary>
    public string For(Tenant asking) => GoToScratch([asking]) ?? WaitFor([asking])!;

    private IEnumerable<Tenant> RivalsAt(Shortage shortage) =>
        runner.Tenant?.RivalsAt(shortage).Select(rival => rival.Job) ?? [];

    private string? DealByMemory()
    {
        var deal = new Deal(job.Rounds.Placement.Workers, job.Sharding.Count, job.Settings.MaxMemory, Dealing.ByMemory);
        if (runner.Dealing == Dealing.ByMemory || !deal.IsWorthMovingFrom(job.Rounds.Deal))
            return null;

        runner.Dealing = Dealing.ByMemory;
        return "moving shards to the workers with more memory";
    }

    private string? AskAnother(Shortage shortage)
    {
        if (runner.Tenant is not { } tenant || tenant.WhoGivesWayAt(shortage) is var other && other == tenant)
            return null;

        tenant.Ask(other);
        return $"going on once job {other.Name} has made room";
    }

    private string? GoToScratch(List<Tenant> others)
    {
        var statesCanGo = job.Program.Shape.CanBeFolded && pipeline.CanSpillStates;
        (InScratch Scratch, string What)? next = job.Rounds.Scratch switch
        {
            < InScratch.Everything when statesCanGo => (InScratch.Everything, "the states"),
            InScratch.Nothing when job.HasEdges => (InScratch.Edges, "the edges"),
            InScratch.Everything => (InScratch.EverythingSparingly, "more of the states"),
            _ => null,
        };
        if (runner.HasNoScratch || next is not var (scratch, what))
            return null;

        runner.Scratch = scratch;
        runner.InScratchFor = others;
        return $"going on with {what} in the scratch folder, which is slower";
    }

    // A job that has gone there for the sake of others may still fit in memory by itself.
    private string? LeaveScratch()
    {
        runner.HasNoScratch = true;
        return WaitFor(runner.InScratchFor);
    }

    private string? WaitFor(List<Tenant> others)
    {
        if (others.Count == 0)
            return null;

        // It may then fit in memory after all.
        runner.Scratch = InScratch.Nothing;
        runner.InScratchFor = [];
        runner.Tenant!.WaitForAnyOf(others);
        return $"waiting at a checkpoint until job {string.Join(" or ", others.Select(other => other.Name))} has ended";
    }
}
