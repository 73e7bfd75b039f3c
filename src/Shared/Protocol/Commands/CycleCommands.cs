using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Solving;

namespace GlobalVars.Protocol.Commands;

/// <summary>
/// Starts an equation that asks for fair cycles. None is found yet, and the <i>candidates</i> are the expanded states
/// that its operand allows.
/// </summary>
internal sealed record ResetCycles(EquationId Equation, Approximation Approximation) : Command;

/// <summary>After <see cref="LinkWithClaims"/>: a shard replies with those that its states make.</summary>
internal sealed record ListClaims : Command;

internal sealed record ClaimList(Claim[] Claims) : Reply;

/// <summary>Puts all candidates into one class. A shard replies with <see cref="CandidatesLeft"/>.</summary>
/// <param name="Claims">Of all shards.</param>
internal sealed record StartCycles(EquationId Equation, Approximation Approximation, Claim[] Claims) : Command;

internal sealed record CandidatesLeft(long Count) : Reply;

/// <summary>Works out one word of the conditions that are due in each candidate.</summary>
internal sealed record FindDue(int Word) : Command;

/// <summary>The candidates with at least this priority pass it backwards within their classes, as a colour.</summary>
/// <param name="Least">On a scale that takes the whole word.</param>
internal sealed record SpreadPriorities(ulong Least) : Command;

/// <summary>
/// The same in a pass whose priorities fall with the states' positions on their shards. Those between two positions
/// start.
/// </summary>
internal sealed record SpreadEarliest(long First, long End) : Command;

/// <summary>Each colour becomes a class.</summary>
internal sealed record SplitClasses : Command;

/// <summary>Each candidate starts with what it meets by itself, of one word of conditions.</summary>
internal sealed record StartConditions(int Word) : Command;

/// <summary>Each candidate learns what can be met from it without leaving its class.</summary>
internal sealed record SpreadConditions(int Word) : Command;

/// <summary>Notes the candidates that cannot meet what they must.</summary>
internal sealed record JudgeConditions(int Word) : Command;

/// <summary>The roots that are left mark their components.</summary>
internal sealed record MarkFairComponents : Command;

/// <summary>
/// What is marked lies on a fair cycle. That, and what was judged not to, is no candidate any more. A shard replies
/// with <see cref="CandidatesLeft"/>.
/// </summary>
internal sealed record PruneCandidates : Command;

/// <summary>Frees what the search for cycles has taken.</summary>
internal sealed record EndCycles : Command;

/// <summary>
/// Like <see cref="StartCycles"/>, but the class is the states that were found to lie on fair cycles.
/// </summary>
internal sealed record StartLoopSearch(EquationId Equation, Approximation Approximation, Claim[] Claims) : Command;

/// <summary>Colours the states that lead to this one. <see cref="SplitClasses"/> then leaves just those.</summary>
internal sealed record SpreadFrom(ulong[] State) : Command;

/// <summary>
/// Makes those states the goals of the loop search that meet one of these conditions, by themselves or by a step.
/// </summary>
internal sealed record AimAtConditions(ulong[] Open) : Command;

internal sealed record AimAtState(ulong[] State) : Command;

/// <summary>A shard replies with the <see cref="DueConditions"/> of those of the states that it owns.</summary>
internal sealed record ReadDue(ulong[][] States) : Command;

/// <param name="Words">What is due in any of them.</param>
internal sealed record DueConditions(ulong[] Words) : Reply;

/// <summary>
/// For the owner of a state of the loop search, which replies with the steps that a cycle may take from it.
/// </summary>
internal sealed record ListSteps(ulong[] State) : Command;

internal sealed record StepList(ClaimedStep[] Steps) : Reply;

/// <param name="Claim">Null unless justness is assumed.</param>
internal sealed record ClaimedStep(LabelId Label, ulong[] Target, Claim? Claim);
