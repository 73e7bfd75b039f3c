using System.Numerics;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Lowering;

/// <summary>
/// Where one value lies in a state. It is stored as its distance from <see cref="Low"/>, and never straddles words.
/// <code>
/// word:  63 … | Bits bits | Shift bits … 0
/// </code>
/// </summary>
internal readonly record struct Field(int Word, int Shift, int Bits, long Low)
{
    public ulong Mask { get; } = Bits == 0 ? 0 : ulong.MaxValue >> (64 - Bits);

    public unsafe long Read(ulong* state) => Low + (long)((state[Word] >> Shift) & Mask);

    public unsafe void Write(ulong* state, long value) => state[Word] = (state[Word] & ~(Mask << Shift)) | Place(value);

    public ulong Place(long value) => (ulong)(value - Low) << Shift;
}

/// <summary>Packs fields into words, in the order they are asked for.</summary>
internal sealed class Layout(int reservedBits)
{
    public int Bits { get; private set; } = reservedBits;

    public static int BitsFor(ulong largest) => 64 - BitOperations.LeadingZeroCount(largest);

    public Field Add(long low, long high)
    {
        var bits = BitsFor((ulong)(high - low));
        if (bits == 0)
            return new Field(0, 0, 0, low);
        if ((Bits % 64) + bits > 64)
            Bits += 64 - (Bits % 64);
        var field = new Field(Bits / 64, Bits % 64, bits, low);
        Bits += bits;
        return field;
    }

    public Field[] AddCells(Model model) =>
        [.. model.Cells.Select(variable => Add(variable.Domain.Low, variable.Domain.High))];
}
