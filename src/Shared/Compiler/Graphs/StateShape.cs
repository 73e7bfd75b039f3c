using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Compiler.Graphs;

/// <summary>An encoded state where it lies: a row of 64-bit words, whose unused bits are zero.</summary>
internal readonly unsafe struct Row(ulong* words, int length)
{
    public readonly ulong* Words = words;
    public readonly int Length = length;

    public ReadOnlySpan<ulong> Span => new(Words, Length);

    public ulong[] ToArray() => Span.ToArray();

    // Where lengths vary, the first words hold them, so a shorter row differs before it ends.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsAt(ulong* stored)
    {
        for (var i = 0; i < Length; i++)
        {
            if (stored[i] != Words[i])
                return false;
        }

        return true;
    }
}

/// <summary>
/// How long encoded states are. If that varies, the low bits of a state's first word hold its length.
/// </summary>
/// <param name="Bits">Zero if the length varies.</param>
/// <param name="LengthMask">Those low bits.</param>
internal readonly record struct StateShape(int Bits, uint LengthMask = ushort.MaxValue)
{
    /// <summary>The bits that a state of <see cref="Variable"/> shape keeps for its length.</summary>
    public const int LengthBits = 16;

    private const int MostBytes = Limits.StateWords * sizeof(ulong);
    private const int MostFoldedWords = 256;

    public static StateShape Variable => new(0);

    public bool IsVariable => Bits == 0;

    public bool IsOneWord => Words == 1;

    /// <summary>Whether its states can be kept as keys. Wider ones would not pay for a table for each word.</summary>
    public bool CanBeFolded => Words is > 0 and <= MostFoldedWords;

    /// <summary>Zero if the length varies.</summary>
    public int Words { get; } = (Bits + 63) / 64;

    public static StateShape Fixed(int bits) => new(Math.Max(1, bits));

    /// <summary>The words that a state of so many bytes takes.</summary>
    /// <exception cref="LimitException">No state may be that wide.</exception>
    public static int CheckedWords(int bytes) =>
        bytes <= MostBytes
            ? (bytes + 7) / 8
            : throw new LimitException($"a state is wider than the limit of {MostBytes >> 10} KB");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe int WordsOf(ulong* state) => Words != 0 ? Words : (int)(*state & LengthMask);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe Row RowAt(ulong* state) => new(state, WordsOf(state));

    public unsafe ulong[] Copy(ulong* state) => RowAt(state).ToArray();
}
