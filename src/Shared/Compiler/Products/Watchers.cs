using GlobalVars.Calculus;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Aut;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.Products;

/// <summary>Makes the watchers of a job. That explores its specifications, and needs a deep stack.</summary>
internal static class Watchers
{
    /// <exception cref="ModelException">A specification is too large, or has a run-time error.</exception>
    public static Watcher For(Question question, Source source, EquationSystem system) =>
        question is Question.Paths paths
            ? new LtlWatcher(source, system, paths)
            : For(((Question.Refinement)question).Prop, source.AsModel()!);

    /// <param name="name">That of the right side, for an error.</param>
    /// <param name="listed">Opens the right side's edges, if it lists them.</param>
    /// <inheritdoc cref="For(Question, Source, EquationSystem)"/>
    public static PreorderWatcher For(Preorder preorder, Source left, Source right, string name, Func<Stream> listed)
    {
        // As for the equivalences, each model then starts in a root.
        var hasRoots = left.HasSeveralSeeds || right.HasSeveralSeeds;
        try
        {
            var (graph, start, spellings) = right.AsModel() is { } model
                ? Explore(right, model, hasRoots)
                : Read(right, listed);
            var form = NormalForm.Of(graph, start, preorder);
            return new PreorderWatcher(
                left,
                preorder,
                form,
                spellings,
                hasRoot: hasRoots && left.AsModel() is not null
            );
        }
        catch (TooLargeToHoldException e)
        {
            throw new ModelException(TooLarge("the right side", e), name);
        }
    }

    private static RefinementWatcher For(Formula.Refines prop, LoweredModel model)
    {
        var specification = Lowerer.Lower(prop.Specification, prop.Start);
        WideValues.Check(specification, atoms: []);
        var observations = new Observations(prop.Specification, [.. prop.Observed.Select(each => each.Variable)]);
        try
        {
            var labelling = observations.NewLabelling(specification);
            var graph = Unfolding.Explore(new ModelSource(specification), labelling, state =>
                FaultIn(specification, state)
            );
            var table = NormalForm.Of(graph, start: 0, Preorder.WeakTrace).Graph;
            return new RefinementWatcher(
                model,
                prop.File,
                [.. prop.Observed.Select(each => each.Value)],
                observations,
                table
            );
        }
        catch (TooLargeToHoldException e)
        {
            throw new ModelException(prop.At, TooLarge(prop.File, e));
        }
    }

    private static (HeldGraph, int Start, string[] Spellings) Explore(Source source, LoweredModel model, bool hasRoot)
    {
        var numbers = new Dictionary<LabelId, int> { [LabelId.Tau] = Edge.Tau };
        int NumberOf(Row? state, LabelId label, Row target) =>
            numbers.TryGetValue(label, out var known) ? known : numbers[label] = numbers.Count;

        WideValues.Check(model, atoms: []);
        var graph = Unfolding.Explore(source, NumberOf, state => FaultIn(model, state));
        string[] spellings = [.. numbers.OrderBy(each => each.Value).Select(each => source.Labels.Spell(each.Key))];
        return (graph, hasRoot ? 0 : graph[0][0].Target, spellings);
    }

    private static (HeldGraph, int Start, string[] Spellings) Read(Source source, Func<Stream> listed)
    {
        using var edges = listed();
        return (Unfolding.Read(source, new ListedEdgeReader(edges)), 0, ((ListedLabels)source.Labels).Spellings);
    }

    private static string TooLarge(string what, TooLargeToHoldException e) =>
        $"a specification must fit each worker, and {what} passes the limit of {e.Limit}; "
        + "only the side that refines it may be larger";

    private static Exception FaultIn(LoweredModel specification, ulong[] state)
    {
        var sos = new Sos(specification.Model);
        sos.Initial(specification.Start);
        try
        {
            foreach (var step in sos.Steps(specification.Decode(state)))
                step.Target();
        }
        catch (ModelException e)
        {
            var fault = e.Diagnostics[0];
            return new ModelException([
                fault with
                {
                    Message = $"{fault.Message}, in a state of the specification; 'gvc explore' shows the way there",
                },
            ]);
        }

        return new InvalidOperationException(
            "The compiled code met a run-time error that the semantics does not have."
        );
    }
}
