using System.Diagnostics;
using System.Numerics;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Lowering;

/// <summary>
/// Where one value lies in a state. A scalar is stored as its distance from <see cref="Low"/>. Only a value that is
/// wider than a word straddles words, and for that only <see cref="Offset"/> and <see cref="Bits"/> have a meaning.
/// <code>
/// word:  63 … | Bits bits | Shift bits … 0
/// </code>
/// </summary>
internal readonly record struct Field(int Word, int Shift, int Bits, long Low)
{
    /// <summary>As many low bits as the field has.</summary>
    public ulong Mask { get; } = BitString.Mask(Math.Min(Bits, BitString.WordBits));

    /// <summary>The bit of the state at which it starts.</summary>
    public long Offset => ((long)Word * BitString.WordBits) + Shift;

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
    private const int WordBits = BitString.WordBits;

    /// <summary>The bits that are taken, padding included.</summary>
    public int Bits { get; private set; } = reservedBits;

    public static int BitsFor(ulong largest) => WordBits - BitOperations.LeadingZeroCount(largest);

    public Field Add(long low, long high) => AddBits(BitsFor((ulong)(high - low)), low);

    /// <exception cref="LimitException">No state may be that wide.</exception>
    public Field AddBits(long bits, long low = 0)
    {
        if (bits == 0)
            return new Field(Word: 0, Shift: 0, Bits: 0, low);

        var roomInWord = WordBits - (Bits % WordBits);
        if (bits > roomInWord && bits <= WordBits)
            Bits += roomInWord;

        StateShape.CheckedWords(int.CreateSaturating((Bits + bits + 7) / 8));
        var field = new Field(Bits / WordBits, Bits % WordBits, (int)bits, low);
        Bits += (int)bits;
        return field;
    }

    public Field[] AddCells(Model model) =>
        [.. model.Cells.Select(variable => AddBits(variable.Domain.Bits, variable.Domain.Low))];
}
