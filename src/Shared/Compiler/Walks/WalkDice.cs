using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Walks;

/// <summary>The random numbers of one walk, by SplitMix's method.</summary>
internal sealed class WalkDice
{
    private ulong _state;

    public void Seed(long seed, long walk) => _state = Mixing.Of(Mixing.Of((ulong)seed) + (ulong)walk);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Below(int bound)
    {
        _state += StateHash.GoldenRatio;
        return (int)Math.BigMul(Mixing.Of(_state), (ulong)bound, out _);
    }
}
