using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Simulating;

/// <summary>An enabled step by its place in the list, or new values for some cells.</summary>
/// <param name="Start">
/// Only the first move of a path may have it, and is then no step: it picks an initial state.
/// </param>
internal sealed record SimulatorMove(
    int? Choice = null,
    Dictionary<string, string>? Set = null,
    string? Label = null,
    int? Start = null
);

internal sealed record SimulationRequest : ModelRequest
{
    public IReadOnlyList<SimulatorMove>? Path { get; init; }

    /// <summary>So many of the first steps are left out of the answer.</summary>
    public int Skip { get; init; }
}

/// <param name="Name">The call that it is in.</param>
internal sealed record ComponentView(string Name, string Term);

/// <param name="Omitted">Enabled steps beyond those listed.</param>
/// <param name="Error">The run-time error that the state evaluates, if it does.</param>
internal sealed record Simulation(
    StateView State,
    List<TraceStep> Steps,
    List<TraceStep> Enabled,
    int Omitted,
    JobError? Error,
    List<ComponentView> Components
)
{
    /// <summary>
    /// For a path without steps, if there are several initial states: the first of them, by the cells that can differ.
    /// </summary>
    public List<string>? Starts { get; init; }

    /// <summary>Whether there are more than those.</summary>
    public bool? HasMoreStarts { get; init; }
}

/// <summary>
/// Follows a path on the literal SOS. The client keeps the path, so the server keeps nothing and infinite models need
/// nothing special.
/// </summary>
internal sealed class Simulator
{
    private const int MostListed = 500;
    private const int MostCellsOfStart = 200;

    private readonly Model _model;
    private readonly Sos _sos;
    private readonly Narrator _narrator;
    private readonly List<TraceStep> _steps = [];
    private readonly int _skipped;
    private Configuration _state;
    private Story _story;
    private int _taken;

    private Simulator(Model model, Term start, int choice, int skipped)
    {
        _skipped = skipped;
        _model = model;
        _sos = new Sos(model);
        _narrator = new Narrator(model, _sos.Unfolder);
        _state = _sos.InitialStates(start).ElementAtOrDefault(choice)
            ?? throw new ModelException($"the path starts in initial state {choice}, and the model has no such state");
        _story = new Story(_narrator, _state.Process);
    }

    private int NextNumber => _taken + 1;

    private bool DescribesNext => _taken >= _skipped;

    public static Simulation Run(Model model, Term start, SimulationRequest request)
    {
        var simulator = new Simulator(model, start, StartOf(request.Path), request.Skip);
        foreach (var move in StepsOf(request.Path))
            simulator.Make(move);

        return simulator._taken == 0 ? simulator.WithStarts(simulator.Outcome()) : simulator.Outcome();
    }

    /// <summary>
    /// The states of a path, each with the move into it. That to the first is the <c>tau</c> of a root.
    /// </summary>
    public static IEnumerable<(string Label, int? Choice, Configuration State)> Follow(
        Model model,
        Term start,
        IReadOnlyList<SimulatorMove?>? path
    )
    {
        var simulator = new Simulator(model, start, StartOf(path), skipped: int.MaxValue);
        yield return (Label.Tau.Spell(model), StartOf(path), simulator._state);
        foreach (var move in StepsOf(path))
            yield return (simulator.Make(move), move?.Choice, simulator._state);
    }

    private static int StartOf(IReadOnlyList<SimulatorMove?>? path) => path is [{ Start: { } choice }, ..] ? choice : 0;

    private static List<SimulatorMove?> StepsOf(IReadOnlyList<SimulatorMove?>? path)
    {
        List<SimulatorMove?> steps = [.. path?.Skip(path is [{ Start: not null }, ..] ? 1 : 0) ?? []];
        return steps.Count <= Limits.SimulatedSteps
            ? steps
            : throw new ModelException($"the simulator takes at most {Limits.SimulatedSteps} steps");
    }

    private Simulation WithStarts(Simulation outcome)
    {
        int[] shown = [.. InitialValuations.OpenCells(_model).Take(MostCellsOfStart)];
        string Spell(Datum[] valuation) =>
            string.Join(
                ", ",
                shown.Select(cell => $"{_model.SpellCell(cell)} = {_model.SpellValue(cell, valuation[cell])}")
            );

        var starts = InitialValuations.Of(_model).Take(MostListed + 1).Select(Spell).ToList();
        return starts.Count == 1
            ? outcome
            : outcome with
            {
                Starts = [.. starts.Take(MostListed)],
                HasMoreStarts = starts.Count > MostListed,
            };
    }

    // It returns the label, as the next two do. JSON can put a null anywhere.
    private string Make(SimulatorMove? move)
    {
        WorkBudget.Check();
        return move?.Set is { } values ? Set(values, move.Label ?? "set") : Take(move?.Choice ?? -1);
    }

    private string Take(int choice)
    {
        var step = _sos.Steps(_state).ElementAtOrDefault(choice)
            ?? throw new ModelException($"move {NextNumber} of the path is no enabled step");
        var next = step.Target();
        var described = DescribesNext ? Describe(step, choice, next) : null;
        _story = _story.After(_state.Process, step, next.Process);
        MoveTo(next, described);
        return step.Label.Spell(_model);
    }

    private string Set(Dictionary<string, string> values, string label)
    {
        Datum[] valuation = [.. _state.Valuation];
        foreach (var (name, text) in values)
        {
            if (CellNamed(name) is not { } cell || _model.Cells[cell].Domain.Parse(text) is not { } value)
                throw new ModelException($"cannot set '{name}' to '{text}'");

            valuation[cell] = value;
        }

        var next = _state with { Valuation = valuation };
        var taken = new TakenStep(next, Derivation: null, Choice: null);
        MoveTo(next, DescribesNext ? StepTeller.Describe(_model, _story, _state, taken, NextNumber, label) : null);
        return label;
    }

    private int? CellNamed(string name)
    {
        var variable = _model.Variables.Find(variable => variable.Name == name.Split('[')[0]);
        return variable?.Cells.Cast<int?>().FirstOrDefault(cell => _model.SpellCell(cell!.Value) == name);
    }

    private void MoveTo(Configuration next, TraceStep? step)
    {
        if (next.Process.Size > Limits.Expansion || next.Process.Depth > Limits.TermDepth)
            throw new ModelException("the term has grown too large for the simulator");

        if (step is not null)
            _steps.Add(step);
        _taken++;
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
        var components = _state
            .Process.Components()
            .Select((term, index) => new ComponentView(_story.Name(index), _narrator.Print(term)));
        var outcome = new Simulation(
            StateView.Of(_narrator, _state),
            _steps,
            Enabled: [],
            Omitted: 0,
            Error: null,
            [.. components]
        );
        try
        {
            var enabled = _sos.Steps(_state);
            List<TraceStep> listed =
            [
                .. enabled.Take(MostListed).Select((step, i) => Describe(step, i, step.Target())),
            ];
            return outcome with { Enabled = listed, Omitted = enabled.Count - listed.Count };
        }
        catch (ModelException e)
        {
            return outcome with { Error = JobError.From(e) };
        }
    }
}
