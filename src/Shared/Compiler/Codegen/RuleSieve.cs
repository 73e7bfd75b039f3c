using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Codegen;

/// <summary>
/// All rules of a one-word state as <see cref="Cube"/>s, with a bit for each. Every slice of the state looks up the
/// cubes that it allows, and those that all allow are the transitions. So a guard may read any number of cells, and
/// costs neither a branch nor a wait for the JIT.
/// </summary>
internal sealed unsafe class RuleSieve
{
    private const int MostSliceBits = 8;
    private const int MostCubes = 512;
    private const int MostRuleSize = 2_000;

    // The bits of the cubes take whole vectors of so many words.
    private const int WordsPerVector = 4;

    private readonly int _words;
    private readonly Slice[] _slices;
    private readonly Outcome[] _outcomes;

    // For each slice and each of its values: the cubes that it allows.
    private readonly ulong[] _allowed;

    private RuleSieve(ulong[] slices, List<Cube> cubes)
    {
        _words = cubes.Count <= WordsPerVector * BitString.WordBits ? WordsPerVector : 2 * WordsPerVector;
        _outcomes = [.. cubes.Select(cube => new Outcome(cube.Kept, cube.Written, cube.Label))];
        _slices = new Slice[slices.Length];
        _allowed = new ulong[(slices.Length << MostSliceBits) * _words];
        foreach (var (number, mask) in slices.Index())
        {
            _slices[number] = new Slice(
                mask,
                BitOperations.TrailingZeroCount(mask),
                (number << MostSliceBits) * _words
            );
            for (var cube = 0; cube < cubes.Count; cube++)
                Allow(_slices[number], cube, cubes[cube].Tests.FindAll(test => (test.Support & mask) != 0));
        }
    }

    /// <summary>Null if the rules do not fit.</summary>
    public static RuleSieve? TryOf(PackedModel program, List<Rule> rules)
    {
        bool Suits(Rule rule) => rule.IsPlain && rule.Step.Size <= MostRuleSize && !rule.Step.CanFault(program.Model);

        if (
            !program.Shape.IsOneWord
            || rules.Count > MostCubes
            || !rules.TrueForAll(Suits)
            || SlicesOf(program) is not [_, ..] slices
        )
            return null;

        var splitter = new Cubes(program, slices);
        var cubes = new List<Cube>();
        foreach (var rule in rules)
        {
            if (splitter.Of(rule) is not { } some || cubes.Count + some.Count > MostCubes)
                return null;
            cubes.AddRange(some);
        }

        return new RuleSieve(slices, cubes);
    }

    /// <summary>Appends the transitions of a state, as a routine would.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    public int Run(ulong* state, Successors? into)
    {
        var word = *state;
        var enabled = stackalloc ulong[2 * WordsPerVector];
        uint wordsInUse;
        fixed (ulong* allowed = _allowed)
        {
            // A row of one vector is read twice, which is cheaper than a branch.
            var secondHalf = _words - WordsPerVector;
            var low = Vector256<ulong>.AllBitsSet;
            var high = secondHalf > 0 ? low : Vector256<ulong>.Zero;
            foreach (ref readonly var slice in _slices.AsSpan())
            {
                var row = allowed + slice.First + (((word & slice.Mask) >> slice.Shift) * (ulong)_words);
                low &= Vector256.Load(row);
                high &= Vector256.Load(row + secondHalf);
            }

            low.Store(enabled);
            high.Store(enabled + WordsPerVector);
            wordsInUse = NonZeroWords(low) | (NonZeroWords(high) << WordsPerVector);
        }

        into!.Reserve(_outcomes.Length, _outcomes.Length);
        var targets = into.Targets + into.Words;
        var labels = into.Labels + into.Count;

        // One loop for all words, so that only its end can be mispredicted.
        var count = 0;
        var outcomes = _outcomes;
        for (; wordsInUse != 0; count++)
        {
            var at = BitOperations.TrailingZeroCount(wordsInUse);
            var cubes = enabled[at];
            ref readonly var outcome = ref outcomes[(at * BitString.WordBits) + BitOperations.TrailingZeroCount(cubes)];
            targets[count] = (word & outcome.Kept) | outcome.Written;
            labels[count] = outcome.Label;

            enabled[at] = cubes &= cubes - 1;
            wordsInUse ^= (uint)Unsafe.BitCast<bool, byte>(cubes == 0) << at;
        }

        into.Advance(count, count);
        return 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint NonZeroWords(Vector256<ulong> words) => (~Vector256.IsZero(words)).ExtractMostSignificantBits();

    // Runs of whole fields. Null if a field is too wide for one.
    private static ulong[]? SlicesOf(PackedModel program)
    {
        var fields = program.Components.SelectMany(each => new[] { each.Field, each.Values }).Concat(program.Cells);
        var slices = new List<ulong>();
        foreach (var field in fields.Where(field => field.Bits > 0).OrderBy(field => field.Shift))
        {
            if (field.Bits > MostSliceBits)
                return null;

            if (
                slices is [.., var last]
                && field.Shift + field.Bits - BitOperations.TrailingZeroCount(last) <= MostSliceBits
            )
                slices[^1] |= field.MaskInWord;
            else
                slices.Add(field.MaskInWord);
        }

        return [.. slices];
    }

    private void Allow(Slice slice, int cube, List<BitTest> tests)
    {
        for (var value = 0; value <= (int)(slice.Mask >> slice.Shift); value++)
        {
            var passes = true;
            for (var test = 0; test < tests.Count && passes; test++)
                passes = tests[test].Passing.Contains(((ulong)value << slice.Shift) & tests[test].Support);
            if (passes)
                _allowed[slice.First + (value * _words) + (cube / BitString.WordBits)] |= 1UL << cube;
        }
    }

    /// <param name="First">Where its rows start among the allowed cubes.</param>
    private readonly record struct Slice(ulong Mask, int Shift, nint First);

    private readonly record struct Outcome(ulong Kept, ulong Written, LabelId Label);
}
