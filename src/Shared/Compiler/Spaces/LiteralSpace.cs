using GlobalVars.Calculus;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Spaces;

/// <summary>
/// The next-state function of last resort for the term encoding: the SOS itself. It serves the states that hold a term
/// whose steps cannot be listed before its lets have their values, such as one that recurses on them without a step.
/// </summary>
internal sealed unsafe class LiteralSpace : StateSpace
{
    private readonly TermModel _program;
    private readonly Sos _sos;
    private readonly StepCounter? _counter;

    public LiteralSpace(TermModel program, StepCounter? counter = null)
    {
        _counter = counter;
        _program = program;
        _sos = new Sos(program.Model);
        _sos.Initial(program.Start);
    }

    /// <exception cref="ModelException">The state evaluates a run-time error.</exception>
    public override bool Expand(ulong* state, Successors into)
    {
        var start = into.End;
        AppendAll(state, into, onStep: null);
        if (_counter is null)
            into.RemoveDuplicates(start, StateShape.Variable);
        else
            _counter.Finish(into, start, StateShape.Variable, mayRepeat: true);

        return true;
    }

    /// <summary>Appends a transition for each derivation.</summary>
    /// <param name="onStep">Told of each, with the term that takes it.</param>
    public void AppendAll(ulong* state, Successors into, Action<Term, Derivation>? onStep)
    {
        var source = _program.Decode(_program.Shape.Copy(state));
        foreach (var step in _sos.Steps(source))
        {
            var target = _program.Encode(step.Target());
            var mark = _counter?.Marks.Of(step.Movers.Select(mover => mover.Prefix)) ?? 0;
            var label = _program.Labels.Encode(step.Label) + mark;
            target.CopyTo(new Span<ulong>(into.Add(label, target.Length), target.Length));
            onStep?.Invoke(source.Process, step);
        }
    }
}
