using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Logic;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>
/// A set of pairs of an equation and a state. Clearing costs only what was added, since a lasso takes many short
/// searches.
/// </summary>
internal sealed unsafe class PairSet(Arena arena, int equations, long words)
{
    private readonly NativeArray<ulong>[] _sets = new NativeArray<ulong>[equations];
    private readonly NativeList<nint> _usedWords = new(arena);

    /// <summary>False if it was there already.</summary>
    public bool Add(EquationId equation, StateId state)
    {
        ref var set = ref _sets[equation.Value];
        if (!set.IsAllocated)
            set = arena.Allocate<ulong>(words);

        ref var word = ref set[Bits.WordOf(state)];
        if (Bits.Contains(word, state))
            return false;

        if (word == Bits.None)
            _usedWords.Add((nint)Unsafe.AsPointer(ref word));
        word |= Bits.Only(state);
        return true;
    }

    public void Clear()
    {
        while (!_usedWords.IsEmpty)
            *(ulong*)_usedWords.Pop() = Bits.None;
    }
}
