using GlobalVars.Calculus.Semantics;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>
/// A row that has the claim of a step after its target.
/// <code>
/// | target | participants: a word | a bit for each cell that is read | and for each that is written |
/// </code>
/// The last two take whole words, or none if only the participants matter.
/// </summary>
internal readonly record struct ClaimFormat(int StateWords, int CellWords)
{
    private const int HalfWord = 32;

    /// <summary>The length of what follows the target.</summary>
    public int ClaimWords => 1 + (2 * CellWords);

    public RowFormat Row => new(StateWords, StateWords + ClaimWords);

    public BitRun Participants => InTarget(StateWords, words: 1);

    public BitRun Reads => InTarget(StateWords + 1, CellWords);

    public BitRun Writes => InTarget(StateWords + 1 + CellWords, CellWords);

    /// <summary>A component that takes a step alone stands in both halves.</summary>
    public static long WordFor(Rule rule) => ((long)rule.Participants.Max() << HalfWord) + rule.Participants.Min();

    /// <param name="claim">What follows the target.</param>
    public Claim Read(ulong[] claim)
    {
        int[] CellsAt(int firstWord, int words) =>
            [
                .. Enumerable
                    .Range(0, words * BitString.WordBits)
                    .Where(cell => ((claim[firstWord + (cell / BitString.WordBits)] >> cell) & 1) != 0),
            ];

        int[] ends = [(int)claim[0], (int)(claim[0] >> HalfWord)];
        return new Claim([.. ends.Distinct()], CellsAt(1, CellWords), CellsAt(1 + CellWords, CellWords));
    }

    private static BitRun InTarget(long firstWord, long words) =>
        new(words * BitString.WordBits, firstWord * BitString.WordBits, Region.Target);
}
