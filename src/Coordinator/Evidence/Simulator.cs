using GlobalVars.Calculus;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Coordinator.Jobs;

namespace GlobalVars.Coordinator.Evidence;

/// <summary>An enabled step by its place in the list, or new values for some cells.</summary>
internal sealed record SimulatorMove(int? Choice = null, Dictionary<string, string>? Set = null, string? Label = null);

internal sealed record SimulationRequest : ModelRequest
{
    public IReadOnlyList<SimulatorMove>? Path { get; init; }
}

/// <param name="Omitted">Enabled steps beyond those listed.</param>
/// <param name="Error">The run-time error that the state evaluates, if it does.</param>
internal sealed record Simulation(
    StateView State,
    List<TraceStep> Steps,
    List<TraceStep> Enabled,
    int Omitted,
    JobError? Error
);

/// <summary>Follows a path on the literal SOS. The client keeps the path, so the server keeps nothing and infinite models need nothing special.</summary>
internal static class Simulator
{
    private const int MostListed = 500;

    public static Simulation Run(Model model, Term start, IReadOnlyList<SimulatorMove> path)
    {
        if (path.Count > Limits.SimulatedSteps)
            throw new ModelException($"the simulator takes at most {Limits.SimulatedSteps} steps");
        var sos = new Sos(model);
        var (narrator, state, steps) = (new Narrator(model, sos, start), sos.Initial(start), new List<TraceStep>());
        TraceStep Describe(Derivation step, int choice, Configuration next) =>
            new(
                steps.Count + 1,
                step.Label.Spell(model),
                narrator.Movers(state.Process, step, next.Process),
                Change.Between(narrator, state, next),
                choice
            );

        foreach (var move in path)
        {
            var step = move?.Set is not null
                ? null
                : sos.Steps(state).ElementAtOrDefault(move?.Choice ?? -1)
                    ?? throw new ModelException($"move {steps.Count + 1} of the path is no enabled step");
            var next = step?.Target() ?? Updated(model, state, move!.Set!);
            steps.Add(
                step is null
                    ? new TraceStep(
                        steps.Count + 1,
                        move!.Label ?? "set",
                        null,
                        Change.Between(narrator, state, next),
                        null
                    )
                    : Describe(step, move!.Choice!.Value, next)
            );
            state =
                next.Process.Size <= Limits.Expansion && next.Process.Depth <= Limits.TermDepth
                    ? next
                    : throw new ModelException("the term has grown too large for the simulator");
        }
        try
        {
            var enabled = sos.Steps(state);
            List<TraceStep> listed =
            [
                .. enabled.Take(MostListed).Select((step, i) => Describe(step, i, step.Target())),
            ];
            return new Simulation(StateView.Of(narrator, state), steps, listed, enabled.Count - listed.Count, null);
        }
        catch (ModelException e)
        {
            return new Simulation(StateView.Of(narrator, state), steps, [], 0, JobError.From(e));
        }
    }

    private static Configuration Updated(Model model, Configuration state, Dictionary<string, string> values)
    {
        long[] valuation = [.. state.Valuation];
        foreach (var (name, text) in values)
        {
            var cell = model
                .Variables.Find(v => v.Name == name.Split('[')[0])
                ?.Cells.FirstOrDefault(c => model.SpellCell(c) == name, -1)
                ?? -1;
            valuation[Math.Max(cell, 0)] = (cell < 0 ? null : model.Cells[cell].Domain.Parse(text))
                ?? throw new ModelException($"cannot set '{name}' to '{text}'");
        }
        return state with { Valuation = valuation };
    }
}
