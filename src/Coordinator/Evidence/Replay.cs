using GlobalVars.Calculus;
using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Storage;
using GlobalVars.Coordinator.Jobs;

namespace GlobalVars.Coordinator.Evidence;

/// <summary>Replays what the compiled code found on the literal SOS, and puts it into words. A walk that the SOS denies is never shown.</summary>
internal sealed class Replay
{
    private readonly LoweredModel _program;
    private readonly Sos _sos;
    private readonly Narrator _narrator;

    public Replay(JobProgram program)
    {
        _program = (LoweredModel)program.System;
        _sos = new Sos(_program.Model);
        _narrator = DeepStack.Run(() => new Narrator(_program.Model, _sos, _program.Start));
    }

    public string Caption(ulong[] state)
    {
        var decoded = _program.Decode(state);
        _narrator.Learn(decoded.Process);
        return _narrator.Print(decoded);
    }

    /// <summary>The error that the last state of the walk evaluates.</summary>
    public JobError Error(Walk walk) => DeepStack.Run(() =>
    {
        var (steps, last) = Follow(walk);
        try
        {
            _sos.Steps(last).ForEach(step => step.Target());
        }
        catch (ModelException e)
        {
            return JobError.From(e) with { Trace = [.. walk.Labels.Select(_program.Labels.Spell)], Steps = steps, State = StateView.Of(_narrator, last) };
        }
        throw new InvalidOperationException("The compiled code met a run-time error that the semantics does not have.");
    });

    private (List<TraceStep>, Configuration) Follow(Walk walk)
    {
        var steps = new List<TraceStep>();
        var state = _sos.Initial(_program.Start);
        for (var i = 0; i < walk.Labels.Count; i++)
        {
            var (label, expected) = (_program.Labels.Spell(walk.Labels[i]), _program.Decode(walk.States[i + 1]));
            var options = _sos.Steps(state);
            var choice = options.FindIndex(o => o.Label.Spell(_program.Model) == label && o.Target().Equals(expected));
            if (choice < 0) throw new InvalidOperationException($"Step {i + 1} of a trace, {label}, is not a step of the semantics.");
            var next = options[choice].Target();
            if (TraceStep.IsDetailed(i, walk.Labels.Count))
                steps.Add(new TraceStep(i + 1, label, _narrator.Movers(state.Process, options[choice], next.Process), Change.Between(_narrator, state, next), choice));
            state = next;
        }
        return (steps, state);
    }
}
