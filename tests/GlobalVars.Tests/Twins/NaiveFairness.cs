using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Tests.Twins;

/// <summary>One derivation of a step. Those with one label and target count apart.</summary>
internal sealed record NaiveStep(int Source, string Label, int Target, Claim Claim);

/// <summary>Admitted paths from their definitions, by trying the strongly connected parts of a graph.</summary>
internal sealed class NaiveFairness
{
    private readonly List<NaiveStep>[] _steps;
    private readonly List<(Assumption Assumption, Predicate<string> Has)> _assumed = [];

    public NaiveFairness(Model model, Lts lts, Assumption[] assumptions)
    {
        var sos = new Sos(model);
        var numbers = lts.States.Index().ToDictionary(s => s.Item, s => s.Index);

        List<NaiveStep> StepsOf(Configuration state, int source) =>
            sos.Steps(state)
                .ToList()
                .ConvertAll(step => new NaiveStep(
                    source,
                    step.Label.Spell(model),
                    numbers[step.Target()],
                    Claims.Of(model, state.Process, step)
                ));

        _steps = [.. lts.States.Select(StepsOf)];
        foreach (var assumption in assumptions)
        {
            var domains = Array.ConvertAll(assumption.Binders, binder => new Substitution().Apply(binder.Extent).Hull);
            for (var rank = 0UL; rank < Tuples.Count(domains); rank++)
            {
                var values = new Substitution();
                foreach (var (slot, value) in Tuples.ValuesAt(domains, rank).Index())
                    values[slot] = value;

                _assumed.Add((assumption, label => NaiveLogic.Matches(assumption.Labels!, label, values)));
            }
        }
    }

    public List<NaiveStep> StepsOf(int state) => _steps[state];

    /// <summary>Those that a path may take.</summary>
    public List<NaiveStep> TakenIn(int state) =>
        _assumed.Exists(each => each.Assumption.Kind == AssumptionKind.Changing)
            ? _steps[state].FindAll(step => step.Target != state)
            : _steps[state];

    /// <summary>
    /// The states of a loop that it must avoid, since a strong set is due there which it cannot take.
    /// </summary>
    public HashSet<int> Starving(List<NaiveStep> loop)
    {
        var starved = _assumed.FindAll(each =>
            each.Assumption.Kind == AssumptionKind.Strong && !Admits(loop, each.Assumption, each.Has)
        );
        bool IsStarved(NaiveStep due) => starved.Exists(each => each.Has(due.Label));
        return [.. loop.Select(step => step.Source).Distinct().Where(state => DueIn(state).Exists(IsStarved))];
    }

    public List<NaiveStep> DueIn(int state) =>
        TakenIn(state)
            .FindAll(step =>
                !_assumed.Exists(each => each.Assumption.Kind == AssumptionKind.Optional && each.Has(step.Label))
            );

    /// <summary>The states with an admitted complete path that keeps to some states and labels.</summary>
    public HashSet<int> CanStay(IReadOnlySet<int> states, Predicate<string> labels)
    {
        var allowed = states
            .SelectMany(TakenIn)
            .Where(step => states.Contains(step.Target) && labels(step.Label))
            .ToList();
        var ends = states.Where(state => DueIn(state).Count == 0).Concat(OnAdmittedLoops(allowed));
        var sources = allowed.ToLookup(step => step.Target, step => step.Source);
        return Digraph.Reachable(ends, state => sources[state]);
    }

    /// <summary>Whether a path that takes just these steps, each infinitely often, is admitted.</summary>
    public bool Admits(List<NaiveStep> loop) => _assumed.TrueForAll(each => Admits(loop, each.Assumption, each.Has));

    private static bool Blocks(Claim step, Claim claim, Blocking blocking)
    {
        var (writes, readsWritten, readsRead) = (
            step.Writes.Intersect(claim.Reads.Concat(claim.Writes)).Any(),
            step.Reads.Intersect(claim.Writes).Any(),
            step.Reads.Intersect(claim.Reads).Any()
        );
        return blocking switch
        {
            Blocking.WritesBlock => writes,
            Blocking.ConcurrentReads => writes || readsWritten,
            Blocking.AllBlock => writes || readsWritten || readsRead,
            _ => false,
        };
    }

    private bool Admits(List<NaiveStep> loop, Assumption assumption, Predicate<string> has)
    {
        var due = loop.Select(step => step.Source).Distinct().Select(DueIn).ToList();

        bool IsDue(List<NaiveStep> steps) => steps.Exists(step => has(step.Label));

        bool IsSame(Claim a, Claim b) =>
            assumption.Blocking == Blocking.None ? a.Participants.SequenceEqual(b.Participants) : a.Equals(b);

        bool IsExcused(Claim claim) =>
            due.Exists(steps => !steps.Exists(step => IsSame(step.Claim, claim)))
            || loop.Exists(step =>
                step.Claim.Participants.Intersect(claim.Participants).Any()
                || Blocks(step.Claim, claim, assumption.Blocking)
            );

        return assumption.Kind switch
        {
            AssumptionKind.Weak => !due.TrueForAll(IsDue) || loop.Exists(step => has(step.Label)),
            AssumptionKind.Strong => !due.Exists(IsDue) || loop.Exists(step => has(step.Label)),
            AssumptionKind.Justness => due[0].TrueForAll(step => IsExcused(step.Claim)),
            _ => true,
        };
    }

    // Taking more steps never hurts a loop, unless it comes to a state where a strong set is due that it cannot take.
    private IEnumerable<int> OnAdmittedLoops(List<NaiveStep> allowed)
    {
        var targets = allowed.ToLookup(step => step.Source, step => step.Target);
        var reach = targets.ToDictionary(each => each.Key, each => Digraph.Reachable(each, state => targets[state]));

        bool Reaches(int from, int to) => reach.GetValueOrDefault(from)?.Contains(to) == true;

        var onLoops = allowed.Where(step => Reaches(step.Target, step.Source));
        foreach (
            var part in onLoops.GroupBy(step => reach[step.Source].Where(other => Reaches(other, step.Source)).Min())
        )
        {
            var loop = part.ToList();
            var starving = Starving(loop);
            var found =
                Admits(loop) ? loop.Select(step => step.Source)
                : starving.Count > 0 ? OnAdmittedLoops(loop.FindAll(step => !starving.Contains(step.Source)))
                : [];
            foreach (var state in found)
                yield return state;
        }
    }
}
