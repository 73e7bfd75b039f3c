using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Solving;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>What one search for evidence found.</summary>
/// <param name="IsInDoubt">Whether the unexplored part of the graph may hold a shorter walk.</param>
internal sealed record Hop(Walk Walk, EquationId End, bool IsInDoubt);

/// <summary>
/// Has the shards search for one piece of evidence. Each search after the first starts where the last ended.
/// </summary>
internal sealed class HopFinder(JobContext job, SearchGoal goal, Knowledge knowledge, Branches branches = Branches.Best)
{
    private const int MostHopsPerRound = 1 << 16;

    // A single shard goes on to the next anchors unasked, twice as far each time. Null stands for a dead end.
    private readonly Queue<Hop?> _foundAhead = new();
    private int _hopsPerRound = 1;

    /// <summary>Null if there is nothing to find.</summary>
    /// <param name="state">Null for all seeds.</param>
    public async Task<Hop?> SearchAsync(ulong[]? state, EquationId equation)
    {
        if (_foundAhead.Count > 0)
            return _foundAhead.Dequeue();

        var start = new StartSearch(goal, state, equation, knowledge, branches);
        if (!job.IsOnOneShard)
            return await SearchByLevelsAsync(start);

        await SearchAheadAsync(start);
        return _foundAhead.Dequeue();
    }

    private async Task SearchAheadAsync(StartSearch start)
    {
        var result = await job.RunAsync(new SearchAlone(start, _hopsPerRound));
        _hopsPerRound = Math.Min(2 * _hopsPerRound, MostHopsPerRound);

        var found = result.Replies<HopsFound>().Single();
        var trail = await TrailReader.ReadAsync(job, found.Start ?? [], found.Hops.Sum(hop => hop.Steps));
        var first = 0;
        foreach (var hop in found.Hops)
        {
            _foundAhead.Enqueue(new Hop(trail.Part(first, (int)hop.Steps), hop.End, hop.IsInDoubt));
            first += (int)hop.Steps;
        }

        if (found.IsDeadEnd)
            _foundAhead.Enqueue(null);
    }

    private async Task<Hop?> SearchByLevelsAsync(StartSearch start)
    {
        await job.RunAsync(start);
        var isInDoubt = false;
        for (var level = 0L; ; level++)
        {
            var result = await job.RunAsync(new SearchLevel());
            var shards = result.Replies<LevelSearched>();
            if (shards.Min(shard => shard.End) is { } end)
                return new Hop(await TraceBackAsync(end, level), end.Equation, isInDoubt);
            if (shards.TrueForAll(shard => shard.Steps == 0))
                return null;

            isInDoubt |= shards.Exists(shard => shard.Doubts > 0);
        }
    }

    private async Task<Walk> TraceBackAsync(SearchEnd end, long endLevel)
    {
        var back = new Walk(end.State);
        var entry = end.Entry;
        for (var level = endLevel - 1; level >= 0; level--)
        {
            var result = await job.RunAsync(new SearchBack(level, back.Last, entry));
            var step = result.Least<SearchStep>();
            back.Add(step.Label, step.Source);
            entry = step.Entry;
        }

        return back.Reverse();
    }
}
