using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Solving;

namespace GlobalVars.Protocol.Commands;

/// <summary>
/// Evaluates the equations that a state decides by itself. The states from <paramref name="Level"/> on count as
/// unexplored. A shard replies with <see cref="AtomFaulted"/> if an atom is a run-time error in one of its states.
/// </summary>
/// <param name="HasFaultyStates">Whether some state before that level evaluates a run-time error in its steps.</param>
internal sealed record Observe(long Level, EquationId[] Equations, bool HasFaultyStates) : Command;

internal sealed record AtomFaulted : Reply;

/// <summary>Gives equations the start value of a fixpoint in every state.</summary>
internal sealed record Reset(EquationId[] Equations, FixpointKind Fixpoint, Approximation Approximation) : Command;

/// <summary>
/// Works equations out, in order, from their operands in the same state. A shard replies with
/// <see cref="ValuesChanged"/> if any did.
/// </summary>
internal sealed record Evaluate(EquationId[] Equations, Approximation Approximation) : Command;

internal sealed record ValuesChanged : Reply;

/// <summary>
/// Solves the equations of one fixpoint as far as that needs no edges. If a shard replies with
/// <see cref="FlipsPending"/>, <see cref="Propagate"/> must follow.
/// </summary>
/// <param name="Equations">In ascending order.</param>
internal sealed record StartPropagation(EquationId[] Equations, FixpointKind Fixpoint, Approximation Approximation)
    : Command;

internal sealed record FlipsPending : Reply;

/// <summary>Passes the changed values backwards along the edges, until none changes any more.</summary>
internal sealed record Propagate : Command;

/// <summary>
/// Keeps the bits that have left a fixpoint's start value as they are, until this layer thaws. A shard
/// replies with <see cref="BitsLeftOpen"/> unless all bits of these equations are then frozen.
/// </summary>
internal sealed record Freeze(EquationId[] Equations, FixpointKind Fixpoint, Approximation Approximation, int Layer)
    : Command;

internal sealed record BitsLeftOpen : Reply;

/// <summary>Undoes the freezing of this layer and of those above it.</summary>
internal sealed record Thaw(int Layer) : Command;

/// <summary>For the owner of the state, which replies with <see cref="ValueInState"/>.</summary>
internal sealed record ReadValue(ulong[] State, EquationId Equation, Approximation Approximation) : Command;

internal sealed record ValueInState(bool Holds) : Reply;

/// <summary>
/// A shard replies with the least seed that it has <see cref="Found"/> in which an equation is false.
/// </summary>
internal sealed record FindRefutingSeed(EquationId Equation, Approximation Approximation) : Command;

/// <summary>
/// A shard replies with the least goal that it has <see cref="Found"/>. The conditions must have been evaluated.
/// </summary>
internal sealed record FindGoal(Reachability Question, Approximation Approximation) : Command;

/// <summary>Frees the edges and the solution, before exploration goes on.</summary>
internal sealed record DropSolution : Command;

/// <summary>The owner of a state replies with a <see cref="LabelList"/> of its edges.</summary>
internal sealed record ReadLabels(ulong[] State) : Command;

internal sealed record LabelList(LabelId[] Labels) : Reply;
