using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Spaces;

namespace GlobalVars.Worker.States;

/// <summary>How the hot loops handle a state. The JIT makes one copy of each loop for each policy.</summary>
internal unsafe interface IStateKey
{
    static abstract int Words(StateShape shape, ulong* state);

    static abstract bool Equal(StateLog log, long id, ulong* state, int words);

    static abstract void Append(StateLog log, ulong* state);
}

internal readonly unsafe struct WordKey : IStateKey
{
    public static int Words(StateShape shape, ulong* state) => 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Equal(StateLog log, long id, ulong* state, int words) => log.Word(id) == *state;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Append(StateLog log, ulong* state) => log.AppendWord(*state);
}

internal readonly unsafe struct WideKey : IStateKey
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Words(StateShape shape, ulong* state) => shape.WordsOf(state);

    // Where lengths vary, the first words hold them, so a shorter state differs before it ends.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Equal(StateLog log, long id, ulong* state, int words)
    {
        var stored = log.Wide(id);
        for (var i = 0; i < words; i++)
        {
            if (stored[i] != state[i])
                return false;
        }
        return true;
    }

    public static void Append(StateLog log, ulong* state) => log.Append(state);
}
