using GlobalVars.Calculus;
using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Storage;
using GlobalVars.Calculus.Terms;
using GlobalVars.Coordinator.Jobs;

namespace GlobalVars.Coordinator.Evidence;

/// <summary>Replays what the compiled code found on the literal SOS, and puts it into words. A walk that the SOS denies is never shown.</summary>
internal sealed class Replay(JobProgram program)
{
    private Stage? _stage;

    public string Caption(ulong[] state) =>
        DeepStack.Run(() =>
        {
            if (StageOf(state) is not { } stage)
                return $"{program.Unwrap(state).Inner[0]}";
            var decoded = Decode(state);
            stage.Narrator.Learn(decoded.Process);
            return stage.Narrator.Print(decoded);
        });

    public (List<string> Labels, List<TraceStep> Steps, StateView? Last) Describe(Walk walk) =>
        DeepStack.Run(() =>
        {
            var labels = walk.Labels.ConvertAll(program.Labels.Spell);
            if (StageOf(walk.States[0]) is { } stage)
            {
                var (steps, last) = Follow(stage, walk, labels);
                return (labels, steps, StateView.Of(stage.Narrator, last));
            }

            // An .aut file has no semantics beyond its edges.
            TraceStep Step(int i) =>
                new(
                    i + 1,
                    labels[i],
                    null,
                    [new Change("state", Caption(walk.States[i]), Caption(walk.States[i + 1]))],
                    null
                );
            return (
                labels,
                Enumerable
                    .Range(0, labels.Count)
                    .Where(i => TraceStep.IsDetailed(i, labels.Count))
                    .Select(Step)
                    .ToList(),
                (StateView?)null
            );
        });

    /// <summary>The error that the last state of the walk evaluates, in its steps or else in the given atom.</summary>
    public JobError Error(Walk walk, Expr? atom = null) =>
        DeepStack.Run(() =>
        {
            var (stage, labels) = (StageOf(walk.States[0])!, walk.Labels.ConvertAll(program.Labels.Spell));
            var (steps, last) = Follow(stage, walk, labels);
            try
            {
                if (atom is null)
                    stage.Sos.Steps(last).ForEach(step => step.Target());
                else
                    new Evaluation(last.Valuation).Of(atom);
            }
            catch (ModelException e)
            {
                var sets = labels.Where((_, i) => walk.Labels[i] >= program.Labels.FirstSetEdge).Distinct().ToList();
                var cause =
                    sets.Count == 0
                        ? ""
                        : $", in a state that {string.Join(" and ", sets)} led to{(program.Equivalence is null ? "" : "; stateless bisimilarity tries every valuation")}";
                var error = JobError.From(
                    new ModelException([e.Diagnostics[0] with { Message = e.Diagnostics[0].Message + cause }])
                );
                return error with { Trace = labels, Steps = steps, State = StateView.Of(stage.Narrator, last) };
            }
            throw new InvalidOperationException(
                "The compiled code met a run-time error that the semantics does not have."
            );
        });

    private Configuration Decode(ulong[] state) => _stage!.Program.Decode(program.Unwrap(state).Inner);

    private Stage? StageOf(ulong[] state)
    {
        var side = program.Unwrap(state).Side;
        if (_stage?.Side == side || program.Sides[side] is not LoweredModel model)
            return _stage;
        var sos = new Sos(model.Model);
        return _stage = new Stage(side, model, sos, new Narrator(model.Model, sos, model.Start));
    }

    private (List<TraceStep>, Configuration) Follow(Stage stage, Walk walk, List<string> labels)
    {
        var steps = new List<TraceStep>();
        var state = stage.Sos.Initial(stage.Program.Start) with { Valuation = Decode(walk.States[0]).Valuation };
        for (var i = 0; i < labels.Count; i++)
        {
            var expected = Decode(walk.States[i + 1]);
            var options = walk.Labels[i] < program.Labels.FirstSetEdge ? stage.Sos.Steps(state) : null;
            var choice = options?.FindIndex(o =>
                o.Label.Spell(stage.Program.Model) == labels[i] && o.Target().Equals(expected)
            );
            var next =
                choice is null ? Set(stage, state, walk.Labels[i])
                : choice < 0 ? null
                : options![choice.Value].Target();
            if (!expected.Equals(next))
                throw new InvalidOperationException(
                    $"Step {i + 1} of a trace, {labels[i]}, is not a step of the semantics."
                );
            if (TraceStep.IsDetailed(i, labels.Count))
            {
                var movers = choice is null
                    ? null
                    : stage.Narrator.Movers(state.Process, options![choice.Value], next.Process);
                steps.Add(new TraceStep(i + 1, labels[i], movers, Change.Between(stage.Narrator, state, next), choice));
            }
            state = next;
        }
        return (steps, state);
    }

    private Configuration Set(Stage stage, Configuration state, ulong label)
    {
        long[] valuation = [.. state.Valuation];
        var edge = program
            .Composite!.Contexts.Where(c => c.Side == stage.Side)
            .SelectMany(c => c.Sets)
            .First(s => program.Labels.FirstSetEdge + (ulong)s.Label == label);
        foreach (var (cell, value) in edge.Updates)
            valuation[cell] = value;
        return state with { Valuation = valuation };
    }

    private sealed record Stage(int Side, LoweredModel Program, Sos Sos, Narrator Narrator);
}
