using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Products;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Evidence;

/// <summary>Says what a watcher has made of a walk of the real model, in which a prop fails.</summary>
internal sealed class WatcherNotes(JobProgram program, Walk walk)
{
    private const int MostAllowed = 20;

    /// <summary>Whether <see cref="AddTo"/> must know what the last state offers.</summary>
    public bool NeedsOffers => walk.Ending?.Kind == EndingKind.Stopped && Watcher is PreorderWatcher;

    // A preorder's is the only one of its job, and it does not end a walk that diverges.
    private Watcher? Watcher =>
        program.Find<Product>()?.Watchers switch
        {
            [PreorderWatcher only] => only,
            { } all when walk.Ending is { } ending => all[ending.Watcher],
            _ => null,
        };

    /// <param name="offers">The labels of the last state's steps.</param>
    public PropertyResult AddTo(PropertyResult verdict, IEnumerable<LabelId> offers) =>
        Watcher switch
        {
            RefinementWatcher refinement => WithObservations(verdict, refinement),
            PreorderWatcher preorder => WithRoot(WithAlternatives(verdict, preorder, offers), preorder),
            _ when walk.Ending?.Kind == EndingKind.Stopped => verdict with
            {
                Note = "the path ends here, since no step is due, and so stays in this state for ever",
            },
            _ => verdict,
        };

    private static PropertyResult WithAllowed(PropertyResult verdict, List<int> labels, Func<int, string> spell) =>
        verdict with
        {
            Allowed = [.. labels.Take(MostAllowed).Select(spell).Order(StringComparer.Ordinal)],
            MoreAllowed = labels.Count > MostAllowed ? labels.Count - MostAllowed : null,
        };

    private static List<int> LabelsOf(HeldGraph graph, int node) =>
        [.. graph[node].ToArray().Select(edge => edge.Label)];

    private static PropertyResult WithRoot(PropertyResult verdict, PreorderWatcher watcher)
    {
        if (!watcher.HasRoot)
            return verdict;

        var first = new TraceStep(Number: 1, "tau", Replay.RootCaption, Changes: [], Choice: null);
        return verdict with
        {
            Trace = [first.Label, .. verdict.Trace!],
            Steps = [first, .. verdict.Steps!.Select(step => step with { Number = step.Number + 1 })],
        };
    }

    private PropertyResult WithAlternatives(
        PropertyResult verdict,
        PreorderWatcher watcher,
        IEnumerable<LabelId> offers
    )
    {
        if (walk.Ending is not { } ending)
            return verdict;

        var node = ending.State ?? 0;
        if (ending.Kind == EndingKind.Violated)
            return WithAllowed(verdict, LabelsOf(watcher.Form.Graph, node), label => watcher.Spellings[label]);

        var awaited = watcher
            .Form.Acceptances[node]
            .SelectMany(labels => labels)
            .Select(label => watcher.Spellings[label]);
        return verdict with
        {
            Refuses = [.. awaited.Except(offers.Select(program.Labels.Spell)).Order(StringComparer.Ordinal)],
        };
    }

    private PropertyResult WithObservations(PropertyResult verdict, RefinementWatcher watcher)
    {
        var variables = watcher.Observations.Variables;
        string Spell(int label)
        {
            var values = watcher.Observations.ValuesOf(label);
            return string.Join(
                ", ",
                variables.Zip(values, (each, value) => $"{each.Name} = {each.WholeDomain.Spell(value)}")
            );
        }

        var allowed = LabelsOf(watcher.Table, walk.Ending!.State ?? 0);
        return WithAllowed(verdict, allowed, Spell) with { Observed = [.. ObservationsOf(watcher)] };
    }

    private IEnumerable<ObservationView> ObservationsOf(RefinementWatcher watcher)
    {
        var names = watcher.Observations.Variables.Select(variable => variable.Name).ToList();
        string[]? before = null;
        for (var step = 0; step <= walk.Length; step++)
        {
            WorkBudget.Check();
            if (step > 0 && !TraceStep.IsDetailed(step - 1, walk.Length))
                continue;

            var state = new Evaluation(program.Models.First().Decode(walk.States[step]).Valuation);
            var values = Array.ConvertAll(watcher.Expressions, e => e.Sort.Spell(state.Of(e)));
            if (before?.SequenceEqual(values) != true)
                yield return new ObservationView(step, names.Zip(values).ToDictionary());

            before = values;
        }
    }
}
