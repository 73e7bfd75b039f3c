using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>
/// Sets of states as bits, 64 to a word: state 64w + b is bit b of word w. Kernels work on a word of states at a time.
/// </summary>
internal static class Bits
{
    public const int PerWord = 64;
    public const ulong All = ulong.MaxValue;
    public const ulong None = 0;

    private const int WordShift = 6;
    private const int BitMask = PerWord - 1;

    public static long WordsFor(long states) => (states + BitMask) >> WordShift;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long WordOf(StateId state) => state.Value >> WordShift;

    /// <summary>The state as the only one of its word.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Only(StateId state) => 1UL << (int)(state.Value & BitMask);

    /// <summary><see cref="Only"/> the state or none, without a branch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong OnlyIf(bool condition, StateId state) =>
        (ulong)Unsafe.BitCast<bool, byte>(condition) << (int)(state.Value & BitMask);

    /// <summary>How many ids there are from this one to the end of its word.</summary>
    public static int RestOfWord(long id) => PerWord - (int)(id & BitMask);

    /// <summary>Those of the first <paramref name="count"/> states that lie in a word.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Below(long count, long word)
    {
        var inWord = count - (word << WordShift);
        if (inWord >= PerWord)
            return All;

        return inWord <= 0 ? None : (1UL << (int)inWord) - 1;
    }

    /// <summary>Removes the first of some states of a word, and returns it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static StateId TakeFirst(long word, ref ulong states)
    {
        Debug.Assert(states != None);
        var bit = BitOperations.TrailingZeroCount(states);
        states &= states - 1;
        return new StateId((uint)((word << WordShift) + bit));
    }

    /// <summary>Whether the state is among these, which are of its word.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Contains(ulong states, StateId state) => (states & Only(state)) != None;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Contains(NativeArray<ulong> set, StateId state) => Contains(set[WordOf(state)], state);
}
