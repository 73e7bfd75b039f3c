using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;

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

/// <summary>
/// Follows a path on the literal SOS. The client keeps the path, so the server keeps nothing and infinite models need
/// nothing special.
/// </summary>
internal sealed class Simulator
{
    private const int MostListed = 500;

    private readonly Model _model;
    private readonly Sos _sos;
    private readonly Narrator _narrator;
    private readonly List<TraceStep> _steps = [];
    private Configuration _state;
    private Story _story;

    private Simulator(Model model, Term start)
    {
        _model = model;
        _sos = new Sos(model);
        _narrator = new Narrator(model, _sos.Unfolder);
        _state = _sos.Initial(start);
        _story = new Story(_narrator, _state.Process);
    }

    private int NextNumber => _steps.Count + 1;

    public static Simulation Run(Model model, Term start, IReadOnlyList<SimulatorMove> path)
    {
        if (path.Count > Limits.SimulatedSteps)
            throw new ModelException($"the simulator takes at most {Limits.SimulatedSteps} steps");

        var simulator = new Simulator(model, start);
        foreach (var move in path)
        {
            // JSON can put a null anywhere.
            if (move?.Set is { } values)
                simulator.Set(values, move.Label ?? "set");
            else
                simulator.Take(move?.Choice ?? -1);
        }

        return simulator.Outcome();
    }

    private void Take(int choice)
    {
        var step = _sos.Steps(_state).ElementAtOrDefault(choice)
            ?? throw new ModelException($"move {NextNumber} of the path is no enabled step");
        var next = step.Target();
        var described = Describe(step, choice, next);
        _story = _story.After(_state.Process, step, next.Process);
        MoveTo(next, described);
    }

    private void Set(Dictionary<string, string> values, string label)
    {
        Datum[] valuation = [.. _state.Valuation];
        foreach (var (name, text) in values)
        {
            if (CellNamed(name) is not { } cell || _model.Cells[cell].Domain.Parse(text) is not { } value)
                throw new ModelException($"cannot set '{name}' to '{text}'");

            valuation[cell] = value;
        }

        var next = _state with { Valuation = valuation };
        MoveTo(
            next,
            StepTeller.Describe(
                _model,
                _story,
                _state,
                new TakenStep(next, Derivation: null, Choice: null),
                NextNumber,
                label
            )
        );
    }

    private int? CellNamed(string name)
    {
        var variable = _model.Variables.Find(variable => variable.Name == name.Split('[')[0]);
        return variable?.Cells.Cast<int?>().FirstOrDefault(cell => _model.SpellCell(cell!.Value) == name);
    }

    private void MoveTo(Configuration next, TraceStep step)
    {
        if (next.Process.Size > Limits.Expansion || next.Process.Depth > Limits.TermDepth)
            throw new ModelException("the term has grown too large for the simulator");

        _steps.Add(step);
        _state = next;
    }

    private TraceStep Describe(Derivation step, int choice, Configuration next) =>
        StepTeller.Describe(
            _model,
            _story,
            _state,
            new TakenStep(next, step, choice),
            NextNumber,
            step.Label.Spell(_model)
        );

    private Simulation Outcome()
    {
        try
        {
            var enabled = _sos.Steps(_state);
            List<TraceStep> listed =
            [
                .. enabled.Take(MostListed).Select((step, i) => Describe(step, i, step.Target())),
            ];
            return new Simulation(
                StateView.Of(_narrator, _state),
                _steps,
                listed,
                enabled.Count - listed.Count,
                Error: null
            );
        }
        catch (ModelException e)
        {
            return new Simulation(StateView.Of(_narrator, _state), _steps, Enabled: [], Omitted: 0, JobError.From(e));
        }
    }
}
