using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Logic;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>
/// The bits of a <see cref="Solution"/> that are final for as long as some loops of the solve plan last. Resetting,
/// evaluating and propagating all leave them as they are. They only save work, so a checkpoint does not hold them.
/// </summary>
internal sealed class FrozenBits(Arena arena)
{
    // The masks of each layer include those of the layers below it.
    private readonly List<Layer> _layers = [];

    /// <summary>The bits of a word that may change.</summary>
    /// <param name="mask">From <see cref="Of"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong OpenIn(NativeArray<ulong> mask, long word) => mask.IsAllocated ? ~mask[word] : Bits.All;

    /// <summary>It is not allocated if no bit of the equation is frozen.</summary>
    public NativeArray<ulong> Of(EquationId equation)
    {
        for (var number = _layers.Count - 1; number >= 0; number--)
        {
            if (_layers[number].Masks.TryGetValue(equation, out var mask))
                return mask;
        }

        return default;
    }

    /// <summary>The mask of the top layer, which starts as that of the layers below.</summary>
    public unsafe NativeArray<ulong> MaskFor(EquationId equation, int number, long words)
    {
        while (_layers.Count <= number)
            _layers.Add(new Layer(arena.NewChild(), []));

        var layer = _layers[number];
        if (layer.Masks.TryGetValue(equation, out var known))
            return known;

        var mask = layer.Memory.Allocate<ulong>(words);
        if (Of(equation) is { IsAllocated: true } outer)
            NativeMemory.Copy(outer.Start, mask.Start, (nuint)(words * sizeof(ulong)));

        return layer.Masks[equation] = mask;
    }

    public void Thaw(int number)
    {
        foreach (var layer in _layers.Skip(number))
        {
            layer.Masks.Clear();
            layer.Memory.Free();
        }
    }

    private sealed record Layer(Arena Memory, Dictionary<EquationId, NativeArray<ulong>> Masks);
}
