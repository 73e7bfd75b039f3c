using System.Diagnostics;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Solving;

internal enum Operation
{
    /// <summary>Works out equations, in order, from their operands in the same state.</summary>
    Evaluate,

    /// <summary>Gives equations their start value: true for a greatest fixpoint, false for a least.</summary>
    Reset,

    /// <summary>Solves equations of one kind of fixpoint, by propagation backwards along the edges.</summary>
    Propagate,

    /// <summary>Gives fixpoints the value of their bodies, and goes back if any changed.</summary>
    Iterate,

    /// <summary>
    /// Starts an equation that asks for cycles: none is found yet, and its operand says where they may lie.
    /// </summary>
    ResetCycles,

    /// <summary>Finds them.</summary>
    FindCycles,
}

/// <summary>What an <see cref="Operation.Iterate"/> ends.</summary>
/// <param name="Start">The instruction to go back to.</param>
/// <param name="Depth">The number of loops around it.</param>
/// <param name="Component">Its fixpoints and all equations within it, in ascending order.</param>
internal sealed record Loop(int Start, int Depth, EquationId[] Component, bool HasInnerLoops);

internal sealed record Instruction(
    Operation Operation,
    EquationId[] Equations,
    FixpointKind Fixpoint = FixpointKind.Least,
    Loop? Loop = null
);

/// <summary>
/// Orders the solving of equations. Each component without alternation takes one propagation, linear in the edges.
/// One with alternation iterates its outermost fixpoints around a plan for the rest (Emerson and Lei). The plan is
/// part of the stored format, since a checkpoint holds a place in it.
/// </summary>
internal sealed class SolvePlan
{
    private readonly EquationSystem _system;
    private readonly List<Instruction> _plan = [];

    // Neighbours in the plan that need no edges, which become one instruction.
    private readonly List<EquationId> _toEvaluate = [];

    private int _depth;
    private int _loops;

    private SolvePlan(EquationSystem system) => _system = system;

    /// <summary>Solves <paramref name="unsolved"/>, taking all other equations as given.</summary>
    public static List<Instruction> For(EquationSystem system, HashSet<EquationId> unsolved) =>
        DeepStack.Run(() =>
        {
            var plan = new SolvePlan(system);
            plan.Add(unsolved);
            return plan._plan;
        });

    /// <summary>
    /// Where a plan goes on from a checkpoint that was taken at an instruction. What loops had frozen is lost by then.
    /// A single loop can do without it at any place, but of nested ones the outermost starts its iteration again.
    /// </summary>
    public static int PlaceToResume(List<Instruction> plan, int step)
    {
        var nextOutermost = plan.Skip(step).FirstOrDefault(instruction => instruction.Loop?.Depth == 0)?.Loop;
        return nextOutermost is { HasInnerLoops: true } loop ? Math.Min(step, loop.Start) : step;
    }

    private void Add(HashSet<EquationId> unsolved)
    {
        EquationId[] UnsolvedOperands(EquationId id) => Array.FindAll(_system.Operands(id), unsolved.Contains);

        foreach (var component in Digraph.Components(unsolved.Order(), UnsolvedOperands))
        {
            if (_system[component[0]].AsksForCycles)
            {
                Debug.Assert(component.Length == 1, "No fixpoint variable is free in the operand.");
                EndEvaluation();
                _plan.Add(new Instruction(Operation.ResetCycles, component));
                _plan.Add(new Instruction(Operation.FindCycles, component));
            }
            else if (component is [var only] && NeedsOnlyItsState(only))
            {
                _toEvaluate.Add(only);
            }
            else
            {
                EndEvaluation();
                AddComponent(component);
            }
        }
        EndEvaluation();
    }

    private bool NeedsOnlyItsState(EquationId id) =>
        !_system.Operands(id).Contains(id) && (!_system[id].Moves || _system.IsObserved(id));

    private void EndEvaluation()
    {
        if (_toEvaluate.Count > 0)
            _plan.Add(new Instruction(Operation.Evaluate, [.. _toEvaluate]));
        _toEvaluate.Clear();
    }

    private void AddComponent(EquationId[] component)
    {
        var fixpoints = Array.FindAll(component, id => _system[id].IsFixpoint);
        var leading = _system[fixpoints.FirstOrDefault(component[0])].Kind;
        EquationId[] outermost = [.. fixpoints.TakeWhile(id => _system[id].Kind == leading)];

        // A modality on no cycle is solved as the kind of fixpoint for which it needs no counters.
        var kind = leading is EquationKind.Greatest or EquationKind.Box ? FixpointKind.Greatest : FixpointKind.Least;
        var alternates = outermost.Length < fixpoints.Length;
        if (!alternates)
        {
            _plan.Add(new Instruction(Operation.Reset, component, kind));
            _plan.Add(new Instruction(Operation.Propagate, component, kind));
            return;
        }

        _plan.Add(new Instruction(Operation.Reset, outermost, kind));
        var start = _plan.Count;
        var loopsSoFar = ++_loops;

        _depth++;
        Add([.. component.Except(outermost)]);
        _depth--;

        var loop = new Loop(start, _depth, component, HasInnerLoops: _loops > loopsSoFar);
        _plan.Add(new Instruction(Operation.Iterate, outermost, kind, loop));
    }
}
