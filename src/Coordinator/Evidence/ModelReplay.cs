using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Evidence;

/// <summary>The part of a <see cref="Replay"/> that runs one side's model. Its calls need a deep stack.</summary>
internal sealed class ModelReplay
{
    private const int MostCellsInCaption = 5000;

    private readonly JobProgram _program;
    private readonly LoweredModel _lowered;
    private readonly Sos _sos;
    private readonly Narrator _narrator;
    private readonly Configuration _start;

    public ModelReplay(JobProgram program, LoweredModel lowered)
    {
        _program = program;
        _lowered = lowered;
        _sos = new Sos(lowered.Model);
        _narrator = new Narrator(lowered.Model, _sos.Unfolder);

        // Unfolding it is how the narrator comes to know the components by their calls.
        _start = _sos.Initial(lowered.Start);
    }

    public StateView View(Configuration state) => StateView.Of(_narrator, state) with { Shown = ColumnsIn(state) };

    public StateView ViewOfInitial(ulong[] seed) => View(StartWith(seed));

    public IEnumerable<(string Cell, string Value)> ValuesIn(ulong[] state) => _narrator.Values(_lowered.Decode(state));

    public string Print(ulong[] state)
    {
        var decoded = _lowered.Decode(state);
        _narrator.Learn(decoded.Process);
        return _narrator.Print(decoded, MostCellsInCaption);
    }

    /// <param name="visit">Told of each state, the last one too.</param>
    /// <exception cref="InvalidOperationException">The walk has a step that the semantics does not have.</exception>
    public (List<TraceStep> Steps, Configuration Last) Follow(
        Walk walk,
        List<string> labels,
        Action<Station>? visit = null
    )
    {
        var steps = new List<TraceStep>();
        var state = StartWith(walk.States[0]);
        var story = new Story(_narrator, state.Process);
        for (var i = 0; i < walk.Length; i++)
        {
            WorkBudget.Check();
            var expected = _lowered.Decode(walk.States[i + 1]);
            var taken = walk.Updates.TryGetValue(i, out var updates)
                ? TakeSetEdge(state, updates, expected)
                : TakeTransition(state, labels[i], expected, walk.Claims.GetValueOrDefault(i));
            if (taken is null)
            {
                throw new InvalidOperationException(
                    $"Step {i + 1} of a trace, {labels[i]}, is not a step of the semantics."
                );
            }

            if (TraceStep.IsDetailed(i, walk.Length))
            {
                var described = StepTeller.Describe(_lowered.Model, story, state, taken, i + 1, labels[i]);
                steps.Add(described with { Shown = ColumnsIn(taken.Next) });
            }

            visit?.Invoke(new Station(state, story, OptionsOf(state), taken.Derivation));
            story = taken.Derivation is { } step ? story.After(state.Process, step, taken.Next.Process) : story;
            state = taken.Next;
        }

        visit?.Invoke(new Station(state, story, OptionsOf(state), Taken: null));
        return (steps, state);
    }

    /// <summary>What goes wrong in the steps of a state or, if one is given, in an atom.</summary>
    public Diagnostic FaultIn(Configuration state, Expr? atom)
    {
        try
        {
            if (atom is not null)
                new Evaluation(state.Valuation).Of(atom);
            foreach (var step in atom is null ? _sos.Steps(state) : [])
                step.Target();
        }
        catch (ModelException e)
        {
            return e.Diagnostics[0];
        }

        throw new InvalidOperationException("The compiled code met a run-time error that the semantics does not have.");
    }

    // A column is no part of the check, so an error in it is only shown.
    private Dictionary<string, string>? ColumnsIn(Configuration state)
    {
        string Spell(Expr e) => new Evaluation(state.Valuation).TryOf(e) is { } value ? e.Sort.Spell(value) : "error";

        return _program.Columns.Length == 0 ? null : _program.Columns.ToDictionary(c => c.Text, c => Spell(c.Value));
    }

    private Configuration StartWith(ulong[] seed) => _start with { Valuation = _lowered.Decode(seed).Valuation };

    private IReadOnlyCollection<Derivation>? OptionsOf(Configuration state)
    {
        try
        {
            return _sos.Steps(state);
        }
        catch (ModelException)
        {
            return null;
        }
    }

    // Both give null if the step does not lead to the expected state.
    private TakenStep? TakeTransition(Configuration state, string label, Configuration expected, Claim? claim)
    {
        bool HasClaim(Derivation step) =>
            claim is null
            || claim.Equals(Claims.Of(_lowered.Model, state.Process, step).Under(_program.Equations!.ClaimDetail));

        foreach (var (choice, option) in _sos.Steps(state).Index())
        {
            var mayBeIt =
                option.Valuation.AsSpan().SequenceEqual(expected.Valuation)
                && option.Label.Spell(_lowered.Model) == label;
            if (mayBeIt && option.Target() is var next && next.Equals(expected) && HasClaim(option))
                return new TakenStep(next, option, choice);
        }

        return null;
    }

    private static TakenStep? TakeSetEdge(Configuration state, CellUpdate[] updates, Configuration expected)
    {
        Datum[] valuation = [.. state.Valuation];
        foreach (var (cell, value) in updates)
            valuation[cell] = value;

        var next = state with { Valuation = valuation };
        return next.Equals(expected) ? new TakenStep(next, Derivation: null, Choice: null) : null;
    }
}
