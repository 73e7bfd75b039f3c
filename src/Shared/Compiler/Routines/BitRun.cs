using System.Diagnostics;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>A run of bits in a routine: in memory, or at the low end of a word whose other bits are zero.</summary>
/// <param name="At">The word, or else the bit of the region at which they start.</param>
/// <param name="Region">Null for a word.</param>
internal readonly record struct BitRun(long Width, Node At, Region? Region = null)
{
    public bool FitsWord => Width <= BitString.WordBits;

    public Node Word
    {
        get
        {
            Debug.Assert(FitsWord);
            return Region is { } region ? Node.Load(region, At, (int)Width) : At;
        }
    }

    public BitRun Slice(Node offset, long width)
    {
        if (width == 0)
            return new BitRun(0, 0);
        if (Region is not null)
            return new BitRun(width, At + offset, Region);

        var shifted = At >>> offset;
        var reachesTop = offset.IsConstant && offset.Value + width >= Width;
        return new BitRun(width, reachesTop ? shifted : shifted & (long)BitString.Mask((int)width));
    }
}
