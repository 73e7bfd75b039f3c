using System.Diagnostics;
using System.Numerics;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Lowering;

/// <summary>
/// Where one value lies in a state. It is stored as its distance from <see cref="Low"/>, and never straddles words.
/// <code>
/// word:  63 … | Bits bits | Shift bits … 0
/// </code>
/// </summary>
internal readonly record struct Field(int Word, int Shift, int Bits, long Low)
{
    /// <summary>As many low bits as the field has.</summary>
    public ulong Mask { get; } = Bits == 0 ? 0 : ulong.MaxValue >> (64 - Bits);

    /// <summary>The field's bits in its word.</summary>
    public ulong MaskInWord => Mask << Shift;

    public unsafe long Read(ulong* state) => Low + (long)((state[Word] >> Shift) & Mask);

    public unsafe void Write(ulong* state, long value) => state[Word] = (state[Word] & ~MaskInWord) | Place(value);

    /// <summary>A word with this value in the field, and nothing else.</summary>
    public ulong Place(long value)
    {
        Debug.Assert((ulong)(value - Low) <= Mask, "The value would spill into the next field.");
        return (ulong)(value - Low) << Shift;
    }
}

/// <summary>Packs fields into words, in the order they are asked for.</summary>
internal sealed class Layout(int reservedBits)
{
    private const int WordBits = 64;

    /// <summary>The bits that are taken, padding included.</summary>
    public int Bits { get; private set; } = reservedBits;

    public static int BitsFor(ulong largest) => WordBits - BitOperations.LeadingZeroCount(largest);

    public Field Add(long low, long high)
    {
        var bits = BitsFor((ulong)(high - low));
        if (bits == 0)
            return new Field(Word: 0, Shift: 0, Bits: 0, low);

        var roomInWord = WordBits - (Bits % WordBits);
        if (bits > roomInWord)
            Bits += roomInWord;

        var field = new Field(Bits / WordBits, Bits % WordBits, bits, low);
        Bits += bits;
        return field;
    }

    public Field[] AddCells(Model model) =>
        [.. model.Cells.Select(variable => Add(variable.Domain.Low, variable.Domain.High))];
}
