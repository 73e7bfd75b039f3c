using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Programs;

namespace GlobalVars.Compiler.Walks;

/// <summary>What is wrong with the state that a run has come to.</summary>
/// <param name="Property">Null if its steps are a run-time error.</param>
/// <param name="Equation">The one of that prop that is false, or the atom that is a run-time error.</param>
internal sealed record Finding(bool IsError, int? Property = null, EquationId? Equation = null);

/// <summary>
/// One run of a job's graph, with a monitor for each of some safety props. It holds only its present state. For one
/// thread at a time. All that it holds can be put aside as a <i>node</i>:
/// <code>
/// node:  | state | for each monitor: the number of equations that are due, and those |
/// </code>
/// </summary>
internal sealed unsafe class Run(JobProgram program, StateSpace space, IEnumerable<int> properties)
{
    private readonly StateShape _shape = program.Shape;
    private readonly SafetyMonitor[] _monitors = [.. properties.Select(number => new SafetyMonitor(program, number))];
    private readonly List<ulong> _node = [];

    // The present state lies among the steps of the one before, so a step copies nothing.
    private Successors _before = new();

    public Row State { get; private set; }

    /// <summary>Those of the present state, once it is looked at.</summary>
    public Successors Steps { get; private set; } = new();

    /// <summary>Starts it anew, with all that the props ask at the start.</summary>
    public void StartAt(ReadOnlySpan<ulong> state)
    {
        MoveTo(state);
        foreach (var monitor in _monitors)
            monitor.Start();
    }

    /// <summary>Goes on from a node.</summary>
    public void Resume(ReadOnlySpan<ulong> node)
    {
        MoveTo(node);
        var rest = node[State.Length..];
        foreach (var monitor in _monitors)
        {
            var due = (int)rest[0];
            monitor.Restore(rest.Slice(1, due));
            rest = rest[(1 + due)..];
        }
    }

    /// <summary>The node of a run that starts in a state. It holds until the next is made.</summary>
    public ReadOnlySpan<ulong> NodeAtStart(ReadOnlySpan<ulong> state)
    {
        _node.Clear();
        _node.AddRange(state);
        foreach (var monitor in _monitors)
            _node.AddRange([1, (ulong)program.Equations!.Properties[monitor.Property].Root.Value]);

        return CollectionsMarshal.AsSpan(_node);
    }

    /// <summary>The node that one of the <see cref="Steps"/> leads to. It holds until the next is made.</summary>
    public ReadOnlySpan<ulong> NodeAfter(in SuccessorCursor step)
    {
        _node.Clear();
        _node.AddRange(step.Target.Span);
        foreach (var monitor in _monitors)
        {
            var header = _node.Count;
            _node.Add(0);
            monitor.ListDueAfter(step.Label, _node);
            _node[header] = (ulong)(_node.Count - header - 1);
        }

        return CollectionsMarshal.AsSpan(_node);
    }

    /// <summary>Works out the steps of the present state, and judges it. Null if all is well.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Finding? Look()
    {
        Steps.Clear();
        if (!space.Expand(State.Words, Steps))
            return new Finding(IsError: true);

        foreach (var monitor in _monitors)
        {
            if (monitor.Judge(State.Words, Steps) is not StateTest.True and var value)
                return new Finding(IsError: value == StateTest.Fault, monitor.Property, monitor.Culprit);
        }

        return null;
    }

    /// <summary>The target of one of the <see cref="Steps"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Row TargetOf(int place)
    {
        if (!_shape.IsVariable)
            return new Row(Steps.Targets + (place * _shape.Words), _shape.Words);

        var target = _shape.RowAt(Steps.Targets);
        for (var i = 0; i < place; i++)
            target = _shape.RowAt(target.Words + target.Length);

        return target;
    }

    /// <summary>Takes one of the <see cref="Steps"/>, and returns its label.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LabelId Take(int place)
    {
        var label = Steps.Labels[place];
        State = TargetOf(place);
        (Steps, _before) = (_before, Steps);
        foreach (var monitor in _monitors)
            monitor.Follow(label);

        return label;
    }

    private void MoveTo(ReadOnlySpan<ulong> startsWithState)
    {
        _before.Clear();
        fixed (ulong* words = startsWithState)
        {
            var state = _shape.RowAt(words);
            State = new Row(_before.AddCopy(LabelId.Tau, state), state.Length);
        }
    }
}
