using System.Numerics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Worker.Keys;

/// <summary>
/// The tree by which a <see cref="KeyFolder"/> pairs up the bits of a state. Each bit is in one leaf.
/// </summary>
internal abstract record FoldPlan
{
    private const int MostUnfoldedBits = 40;

    // Every pair of so many parts is tried on the sample.
    private const int MostPartsCompared = 32;

    /// <summary>
    /// What is used while nothing is known of the states. Null if a state is short enough to be its own key.
    /// </summary>
    public static Pair? InHalves(StateShape shape)
    {
        if (shape.Bits <= MostUnfoldedBits)
            return null;

        var lowHalf = BitString.Mask(Math.Min(shape.Bits, BitString.WordBits) / 2);
        return shape.IsOneWord
            ? new Pair(new Leaf(Word: 0, lowHalf), new Leaf(Word: 0, ~lowHalf))
            : (Pair)Balanced(0, shape.Words);
    }

    /// <summary>
    /// Pairs first the parts that take the fewest values together. Those tend to belong together, as a process and its
    /// queue do, wherever they lie in the state. Null if too few words vary to give any choice.
    /// </summary>
    /// <param name="sample">States of so many words, back to back.</param>
    public static Pair? FromSample(ReadOnlySpan<ulong> sample, int words)
    {
        var parts = words == 2 ? Quarters(sample) : FirstParts(sample, words);
        if (parts.Count <= 2)
            return null;

        var jointValues = new Dictionary<(Part, Part), int>();
        int ValuesOf((Part Left, Part Right) pair) =>
            jointValues.TryGetValue(pair, out var known)
                ? known
                : jointValues[pair] = pair.Left.CountValuesWith(pair.Right);

        while (parts.Count > 1)
        {
            var (left, right) = parts
                .SelectMany((first, place) => parts.Skip(place + 1).Select(second => (first, second)))
                .MinBy(ValuesOf);
            parts[parts.IndexOf(left)] = left.With(right);
            parts.Remove(right);
        }

        var (leftSide, rightSide) = (Pair)parts[0].Plan;
        return words == 2 ? new Pair(ByWords(leftSide), ByWords(rightSide)) : new Pair(leftSide, rightSide);
    }

    // The same bits, with one leaf for each word.
    private static FoldPlan ByWords(FoldPlan plan)
    {
        static IEnumerable<Leaf> LeavesOf(FoldPlan plan) =>
            plan is Pair pair ? LeavesOf(pair.Left).Concat(LeavesOf(pair.Right)) : [(Leaf)plan];

        return LeavesOf(plan)
            .GroupBy(leaf => leaf.Word)
            .Select(FoldPlan (word) => new Leaf(word.Key, word.Aggregate(0UL, (mask, leaf) => mask | leaf.Mask)))
            .Aggregate((left, right) => new Pair(left, right));
    }

    private static FoldPlan Balanced(int firstWord, int endWord)
    {
        var middle = (firstWord + endWord) / 2;
        return middle == firstWord
            ? new Leaf(firstWord, ulong.MaxValue)
            : new Pair(Balanced(firstWord, middle), Balanced(middle, endWord));
    }

    // Runs of words with equally many that vary. One that does not vary yet stays with its neighbour.
    private static List<Part> FirstParts(ReadOnlySpan<ulong> sample, int words)
    {
        var varying = new List<int>();
        for (var word = 0; word < words; word++)
        {
            if (Varies(sample, words, word))
                varying.Add(word);
        }

        var perPart = 1 + ((varying.Count - 1) / MostPartsCompared);
        int[] starts = [0, .. varying.Chunk(Math.Max(1, perPart)).Skip(1).Select(run => run[0]), words];
        var parts = new List<Part>();
        foreach (var (first, end) in starts.Zip(starts.Skip(1)))
            parts.Add(new Part(Balanced(first, end), HashesOf(sample, words, first..end)));
        return parts;
    }

    // Two words leave no choice, and one of them may tell nearly all states apart.
    private static List<Part> Quarters(ReadOnlySpan<ulong> sample)
    {
        const int QuarterBits = 16;
        var parts = new List<Part>();
        for (var bit = 0; bit < 2 * BitString.WordBits; bit += QuarterBits)
        {
            var (word, shift) = Math.DivRem(bit, BitString.WordBits);
            var mask = BitString.Mask(QuarterBits) << shift;
            parts.Add(new Part(new Leaf(word, mask), HashesOf(sample, words: 2, word..(word + 1), mask)));
        }

        return parts;
    }

    private static bool Varies(ReadOnlySpan<ulong> sample, int words, int word)
    {
        for (var place = word; place < sample.Length; place += words)
        {
            if (sample[place] != sample[word])
                return true;
        }

        return false;
    }

    private static ulong[] HashesOf(ReadOnlySpan<ulong> sample, int words, Range part, ulong mask = ulong.MaxValue)
    {
        var hashes = new ulong[sample.Length / words];
        for (var state = 0; state < hashes.Length; state++)
        {
            foreach (var word in sample.Slice(state * words, words)[part])
                hashes[state] = Mixing.Of(hashes[state] ^ (word & mask));
        }

        return hashes;
    }

    public sealed record Leaf(int Word, ulong Mask) : FoldPlan;

    public sealed record Pair(FoldPlan Left, FoldPlan Right) : FoldPlan;

    /// <param name="hashes">Of its value in each state of the sample.</param>
    private sealed class Part(FoldPlan plan, ulong[] hashes)
    {
        private readonly ulong[] _hashes = hashes;

        public FoldPlan Plan => plan;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Part With(Part other)
        {
            var joint = new ulong[_hashes.Length];
            for (var state = 0; state < joint.Length; state++)
                joint[state] = JointHash(other, state);
            return new Part(new Pair(plan, other.Plan), joint);
        }

        // Nearly: a bit stands for all values with the same low bits.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public int CountValuesWith(Part other)
        {
            Span<ulong> seen = stackalloc ulong[1 << 11];
            for (var state = 0; state < _hashes.Length; state++)
            {
                var hash = JointHash(other, state);
                seen[(int)(hash >> 6) & (seen.Length - 1)] |= 1UL << (int)hash;
            }

            var count = 0;
            foreach (var bits in seen)
                count += BitOperations.PopCount(bits);
            return count;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private ulong JointHash(Part other, int state) => Mixing.Of((3 * _hashes[state]) + other._hashes[state]);
    }
}
