using GlobalVars.Calculus.Graphs;
using GlobalVars.Protocol;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Running;

/// <summary>
/// A running job among those that share the workers' memory. When a worker's is full, one of the jobs there
/// <i>gives way</i>: that with the lowest priority, and of those the one that holds most. It goes on in the scratch
/// folder if it can. Otherwise it waits at a checkpoint until one of the jobs that it has made room for ends.
/// Thread-safe.
/// </summary>
/// <param name="all">The tenants now, this one among them.</param>
internal sealed class Tenant(string id, string name, int priority, Func<IEnumerable<Tenant>> all)
{
    private volatile Tenant? _isAskedBy;

    // While it waits, one of these is not null: the job whose shards are to go, or those of which one is to end.
    private volatile Tenant? _asked;
    private volatile IReadOnlyList<Tenant>? _awaited;
    private volatile bool _hasEnded;

    public string Id => id;

    public string Name => name;

    public int Priority => priority;

    /// <summary>Unless it is null, the job is to give way to that one at its next safe point.</summary>
    public Tenant? IsAskedBy => _isAskedBy;

    public bool IsWaiting => _asked is not null || _awaited is not null;

    /// <summary>The other jobs on a worker whose memory is full.</summary>
    public List<(Tenant Job, long Bytes)> RivalsAt(Shortage shortage) =>
        [
            .. from holding in shortage.Holdings
            join tenant in all() on holding.Job equals tenant.Id
            where tenant != this && !tenant._hasEnded
            select (tenant, holding.Bytes),
        ];

    /// <summary>Whether one of the others has ended since, so that there may be room now.</summary>
    public bool IsOutdated(Shortage shortage) =>
        RivalsAt(shortage).Count < shortage.Holdings.Count(holding => holding.Job != id);

    /// <summary>Such as "on worker local, beside job big with 31 MB".</summary>
    public string Describe(Shortage shortage, string worker)
    {
        var rivals = RivalsAt(shortage).Select(rival => $"job {rival.Job.Name} with {Sizes.Format(rival.Bytes)}");
        return $"on worker {worker}{(rivals.Any() ? ", beside " : "")}{string.Join(" and ", rivals)}";
    }

    /// <summary>Which job is to give way. It is this one if there is no other.</summary>
    public Tenant WhoGivesWayAt(Shortage shortage)
    {
        var own = shortage.Holdings.Where(holding => holding.Job == id).Sum(holding => holding.Bytes);
        var jobs = RivalsAt(shortage).Prepend((Job: this, Bytes: own));
        return jobs.OrderBy(each => each.Job.Priority).ThenByDescending(each => each.Bytes).First().Job;
    }

    /// <summary>Has another job give way, and waits until that one's shards are gone.</summary>
    public void Ask(Tenant other)
    {
        other._isAskedBy = this;
        _asked = other;
    }

    /// <summary>It also goes on if none of them can end, since they wait for each other.</summary>
    public void WaitForAnyOf(IReadOnlyList<Tenant> others) => _awaited = others;

    /// <summary>Call it between epochs, when the job holds no memory. False while it is to wait.</summary>
    public bool TryGoOn()
    {
        _isAskedBy = null;
        if (_asked is { _isAskedBy: not null, _hasEnded: false })
            return false;
        if (_awaited is { } awaited && !awaited.Any(other => other._hasEnded) && WaitsForOneThatRuns())
            return false;

        (_asked, _awaited) = (null, null);
        return true;
    }

    public void End() => _hasEnded = true;

    private bool WaitsForOneThatRuns() =>
        Digraph.Reachable([this], each => each._awaited ?? []).Any(each => each._awaited is null);
}
