using GlobalVars.Calculus.Logic;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Checking;

/// <summary>
/// Finds the path that explains a verdict. One search gives a shortest way to where the evidence ends or can go on for
/// ever. In the second case, further searches hop from anchor to anchor until one repeats or the evidence ends after all.
/// </summary>
internal sealed class EvidenceFinder(JobContext job, bool isExact)
{
    public async Task<PropertyResult> ExplainAsync(PropertyResult verdict, int root)
    {
        var map = job.Evidence(verdict.Holds == true ? SearchGoal.Witness : SearchGoal.Counterexample);
        if (!map.HasSteps(root))
            return verdict;
        var (walk, node, isInDoubt) = (new Walk([job.Program.Seeds[0]], []), root, false);
        var anchors = new Dictionary<(string, int), int>();
        int? loopStart = null;
        do
        {
            var place = (string.Join(',', walk.States[^1]), node);
            if (map.IsAnchor(node) && !anchors.TryAdd(place, walk.Labels.Count))
            {
                loopStart = anchors[place] < walk.Labels.Count ? anchors[place] : null;
                break;
            }
            if (await SearchAsync(map.Goal, walk.States[^1], node) is not { } hop)
                return verdict;
            walk.States.AddRange(hop.Walk.States.Skip(1));
            walk.Labels.AddRange(hop.Walk.Labels);
            (node, isInDoubt) = (hop.Node, isInDoubt || (hop.IsInDoubt && anchors.Count == 0));
        } while (map.IsAnchor(node));

        // The same states can come round before the search knows it, at another node or in another context.
        bool Same(int step) =>
            job.Program.Unwrap(walk.States[step]).Inner.SequenceEqual(job.Program.Unwrap(walk.States[^2]).Inner)
            && walk.Labels[step] == walk.Labels[^1];
        for (
            var first = anchors.Values.DefaultIfEmpty().Min();
            loopStart > first && Same(loopStart.Value - 1);
            loopStart--
        )
        {
            walk.States.RemoveAt(walk.States.Count - 1);
            walk.Labels.RemoveAt(walk.Labels.Count - 1);
        }

        var (labels, steps, last) = new Replay(job.Program).Describe(walk);
        return verdict with
        {
            Trace = labels[..(loopStart ?? labels.Count)],
            Loop = loopStart is { } start ? labels[start..] : null,
            Steps = steps,
            State = last,
            Shortest = isInDoubt ? false : null,
        };
    }

    /// <summary>A nearest run-time error that an undecided prop depends on, if there is one.</summary>
    public async Task<JobError?> ErrorAsync(int root)
    {
        if (await SearchAsync(SearchGoal.Fault, job.Program.Seeds[0], root) is not { } found)
            return null;
        var system = job.Program.Equations!;
        return new Replay(job.Program).Error(
            found.Walk,
            system.Nodes[found.Node] is { Kind: NodeKind.Atom, Symbol: var atom } ? system.Atoms[atom] : null
        );
    }

    private async Task<(Walk Walk, int Node, bool IsInDoubt)?> SearchAsync(SearchGoal goal, ulong[] state, int node)
    {
        await job.RunAsync(new StartSearch((int)goal, state, node, isExact));
        var isInDoubt = false;
        for (var level = 0L; ; level++)
        {
            var result = await job.RunAsync(new SearchLevel());
            if (Found.Least(result.Replies) is { } end)
            {
                List<Found> path = [end with { Node = (int)end.Label }];
                while (--level >= 0)
                    path.Add(
                        Found.Least((await job.RunAsync(new SearchBack(level, path[^1].State, path[^1].Node))).Replies)!
                    );
                return (Walk.FromBackwards(path), end.Node, isInDoubt);
            }
            if (result.Tally.Count == 0)
                return null;
            isInDoubt |= result.Tally.Faults > 0;
        }
    }
}
