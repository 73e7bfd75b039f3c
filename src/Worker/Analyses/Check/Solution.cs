using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Solving;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>
/// One bit for each state and equation, in each <see cref="Approximation"/>. A set of bits is made when it is first
/// used. The bits past the last state mean nothing.
/// <code>
/// snapshot:  | states: 8 bytes | for each equation, Under and then Over: | is made: 1 byte | its words | |
/// </code>
/// </summary>
internal sealed class Solution(Arena arena, EquationSystem system) : ISnapshot
{
    private const int Approximations = 2;

    private readonly NativeArray<ulong>[] _sets = new NativeArray<ulong>[Approximations * system.Count];

    public long States { get; private set; }

    public long Words => Bits.WordsFor(States);

    /// <summary>The value that every bit of a fixpoint starts from.</summary>
    public static ulong StartOf(FixpointKind fixpoint) => fixpoint == FixpointKind.Greatest ? Bits.All : Bits.None;

    /// <summary>Says how many states there are. That cannot change once a set is made.</summary>
    public void Cover(long states)
    {
        Debug.Assert(states == States || !_sets.Any(set => set.IsAllocated));
        States = states;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public NativeArray<ulong> Of(EquationId equation, Approximation approximation) =>
        SetAt((Approximations * equation.Value) + (int)approximation);

    public bool Holds(EquationId equation, StateId state, Approximation approximation) =>
        Bits.Contains(Of(equation, approximation), state);

    /// <summary>The bits of a word that stand for states.</summary>
    public ulong StatesIn(long word) => Bits.Below(States, word);

    /// <summary>A word of an equation that does not move, from its operands as they stand.</summary>
    public ulong Combine(Equation equation, long word, Approximation approximation)
    {
        Debug.Assert(!equation.Moves && equation.Kind != EquationKind.Atom);

        // A fixpoint has one operand, and so may count as a disjunction.
        var isConjunction = equation.Kind == EquationKind.And;
        var value = isConjunction ? Bits.All : Bits.None;
        var decided = ~value;
        foreach (var operand in equation.Operands)
        {
            var bits = Of(operand, approximation)[word];
            value = isConjunction ? value & bits : value | bits;
            if (value == decided)
                break;
        }

        return value;
    }

    public void Save(Stream to)
    {
        to.Put(States);
        foreach (var set in _sets)
        {
            to.Put(set.IsAllocated);
            to.PutAll(set);
        }
    }

    public void Load(Stream from)
    {
        Cover(from.Get<long>());
        for (var slot = 0; slot < _sets.Length; slot++)
        {
            var isAllocated = from.Get<bool>();
            if (isAllocated)
                from.Fill(SetAt(slot));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private NativeArray<ulong> SetAt(int slot)
    {
        ref var set = ref _sets[slot];
        if (!set.IsAllocated)
            set = arena.Allocate<ulong>(Words);

        return set;
    }
}
