using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Solving;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>
/// Solves the equations of one kind of fixpoint, called its members, in time linear in the edges.
/// <para>
/// Every bit starts at the fixpoint's own value, false for a least one, and flips at most once. A flip is passed to the
/// members that have this one as an operand. If such a parent is a modality, the flip goes once along each edge into
/// the state. A modality that needs one successor flips at once, and one that needs all of them counts them down.
/// </para>
/// <para>
/// A checkpoint holds only the bits. So the start takes every bit that is not at the start value as newly flipped, and
/// can pick up a propagation that was caught half way.
/// </para>
/// </summary>
internal sealed class Propagation
{
    private const int SliceWords = 64;

    private readonly Problem _problem;
    private readonly Solution _solution;
    private readonly Approximation _approximation;
    private readonly ulong _start;
    private readonly Member[] _members;
    private readonly Member[] _countingMembers;

    // Flips that the parents in the same state have yet to see.
    private readonly Worklist _flipped;
    private long _seededWords;

    public Propagation(Arena arena, Problem problem, StartPropagation command)
    {
        _problem = problem;
        _solution = problem.Solution;
        _approximation = command.Approximation;
        _start = Solution.StartOf(command.Fixpoint);

        var equations = command.Equations;
        var parents = equations
            .Index()
            .SelectMany(
                parent => problem.System.Operands(parent.Item),
                (parent, operand) => (Parent: parent.Index, Operand: operand)
            )
            .ToLookup(edge => edge.Operand, edge => edge.Parent);
        _members = [.. equations.Select((id, number) => NewMember(arena, equations, number, [.. parents[id]]))];
        _countingMembers = Array.FindAll(_members, member => member.Unflipped.IsAllocated);
        _flipped = new Worklist(arena, equations.Length, _solution.Words);
        Outbound = new Worklist(arena, equations.Length, _solution.Words);
    }

    /// <summary>
    /// For each modality: the states in which its operand has flipped, and whose predecessors are not told yet.
    /// </summary>
    public Worklist Outbound { get; }

    public int Members => _members.Length;

    private bool FlipsToTrue => _start == Bits.None;

    // An unknown step counts as the flipped value in just one of the two approximations.
    private bool UnknownFlips => FlipsToTrue == (_approximation == Approximation.Over);

    public LabelFilter LabelsOf(int modality) => _members[modality].Labels!;

    /// <summary>Does all that needs no edges.</summary>
    public Round Start() => Round.InSlices(SeedSlice, () => Outbound.IsEmpty ? null : new FlipsPending());

    /// <summary>The operand of a modality has flipped in one more successor of a state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SuccessorFlipped(int modality, StateId state)
    {
        var member = _members[modality];
        var word = Bits.WordOf(state);
        if (Bits.Contains(FlippedIn(member, word), state))
            return;

        if (!member.NeedsOne)
        {
            Debug.Assert(member.Unflipped[state] > 0, "More successors have flipped than were counted.");
            if (--member.Unflipped[state] > 0)
                return;
        }

        Flip(member, word, Bits.Only(state));
    }

    /// <summary>Passes flips on within their states, until all that are left have to cross an edge.</summary>
    public void PassOnLocally()
    {
        while (!_flipped.IsEmpty)
        {
            var (number, word, states) = _flipped.Take();
            foreach (var parentNumber in _members[number].Parents)
            {
                var parent = _members[parentNumber];
                if (parent.IsModal)
                    Outbound.Add(parent.Number, word, states);
                else
                    Flip(parent, word, parent.NeedsOne ? states : FlippedByOperands(parent, word));
            }
        }
    }

    private Member NewMember(Arena arena, EquationId[] equations, int number, int[] parents)
    {
        var id = equations[number];
        var equation = _problem.System[id];
        var needsOne = equation.NeedsOneFor(FlipsToTrue);
        return new Member
        {
            Number = number,
            Equation = equation,
            IsModal = equation.Moves,
            NeedsOne = needsOne,
            HasSolvedOperand = equation.Moves && Array.BinarySearch(equations, equation.Body) < 0,
            Parents = parents,
            Labels = equation.Moves ? _problem.Observations.LabelsOf(id) : null,
            Values = _solution.Of(id, _approximation),
            Frozen = _problem.Frozen.Of(id),
            Unflipped = equation.Moves && !needsOne ? arena.Allocate<uint>(_problem.Observations.Expanded) : default,
        };
    }

    private bool SeedSlice()
    {
        var end = Math.Min(_solution.Words, _seededWords + SliceWords);
        for (; _seededWords < end; _seededWords++)
            Seed(_seededWords);

        PassOnLocally();
        return _seededWords < _solution.Words;
    }

    // Finds the flips that no other flip of this propagation causes.
    private void Seed(long word)
    {
        var states = _solution.StatesIn(word);
        var unknown = _problem.Observations.Unknown(word);
        foreach (var member in _members)
        {
            var alreadyFlipped = FlippedIn(member, word) & states;
            _flipped.Add(member.Number, word, alreadyFlipped);

            if (member.HasSolvedOperand)
            {
                var operand = _solution.Of(member.Equation.Body, _approximation)[word];
                Outbound.Add(member.Number, word, (operand ^ _start) & states);
            }

            if (!member.IsModal)
                Flip(member, word, FlippedByOperands(member, word));
            else if (UnknownFlips)
                Flip(member, word, unknown & states);
        }

        var uncounted = _countingMembers.Length > 0 ? ~unknown : Bits.None;
        while (uncounted != Bits.None)
            CountSuccessors(Bits.TakeFirst(word, ref uncounted));
    }

    // With no successor at all, every successor has flipped.
    private void CountSuccessors(StateId state)
    {
        var graph = _problem.Graph;
        graph.Expand(state);
        foreach (var member in _countingMembers)
        {
            var successors = 0U;
            foreach (var label in graph.Labels)
                successors += member.Labels!.Matches(label) ? 1U : 0;

            member.Unflipped[state] = successors;
            if (successors == 0)
                Flip(member, Bits.WordOf(state), Bits.Only(state));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong FlippedIn(Member member, long word) => member.Values[word] ^ _start;

    private ulong FlippedByOperands(Member member, long word)
    {
        var value = _solution.Combine(member.Equation, word, _approximation);
        return (value ^ _start) & _solution.StatesIn(word);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Flip(Member member, long word, ulong states)
    {
        var newlyFlipped = states & ~FlippedIn(member, word) & FrozenBits.OpenIn(member.Frozen, word);
        member.Values[word] ^= newlyFlipped;
        _flipped.Add(member.Number, word, newlyFlipped);
    }

    private sealed class Member
    {
        /// <summary>Its place among the members.</summary>
        public required int Number;
        public required Equation Equation;

        /// <summary>Whether its operand is asked of other states.</summary>
        public required bool IsModal;

        /// <summary>Whether one flipped operand or successor flips it, and not only all of them.</summary>
        public required bool NeedsOne;

        /// <summary>Whether it is modal and its operand is no member, and so has its final value already.</summary>
        public required bool HasSolvedOperand;

        /// <summary>The members that have it as an operand.</summary>
        public required int[] Parents;
        public required LabelFilter? Labels;
        public required NativeArray<ulong> Values;
        public required NativeArray<ulong> Frozen;

        /// <summary>
        /// If it is modal and needs all: for each expanded state, the successors that have not flipped.
        /// </summary>
        public required NativeArray<uint> Unflipped;
    }
}
