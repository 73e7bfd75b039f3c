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

    // The cubes in one turn of the loop that makes transitions.
    private const int TakenAtOnce = 4;

    private readonly int _cubes;
    private readonly int _words;
    private readonly Slice[] _slices;

    // By cube, with blanks up to one past the last word.
    private readonly Outcome[] _outcomes;

    // For each slice and each of its values: the cubes that it allows.
    private readonly ulong[] _allowed;

    private RuleSieve(ulong[] slices, List<Cube> cubes)
    {
        _words = cubes.Count <= WordsPerVector * BitString.WordBits ? WordsPerVector : 2 * WordsPerVector;
        _cubes = cubes.Count;
        _outcomes = [.. cubes.Select(cube => new Outcome(cube.Kept, cube.Written, cube.Label))];
        Array.Resize(ref _outcomes, (_words * BitString.WordBits) + 1);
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
        }

        var room = _cubes + TakenAtOnce;
        into!.Reserve(room, room);
        var targets = into.Targets + into.Words;
        var labels = into.Labels + into.Count;
        var count = 0;
        fixed (Outcome* allOutcomes = _outcomes)
        {
            for (var at = 0; at * BitString.WordBits < _cubes; at++)
            {
                Take(enabled[at], allOutcomes + (at * BitString.WordBits), word, targets + count, labels + count);
                count += BitOperations.PopCount(enabled[at]);
            }
        }

        into.Advance(count, count);
        return 0;
    }

    // How many cubes are enabled cannot be predicted, so it takes several before it asks. What it writes past the last
    // of them does not count.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Take(ulong cubes, Outcome* outcomes, ulong state, ulong* targets, LabelId* labels)
    {
        do
        {
            cubes = TakeFirst(cubes, outcomes, state, targets, labels);
            cubes = TakeFirst(cubes, outcomes, state, targets + 1, labels + 1);
            cubes = TakeFirst(cubes, outcomes, state, targets + 2, labels + 2);
            cubes = TakeFirst(cubes, outcomes, state, targets + 3, labels + 3);
            targets += TakenAtOnce;
            labels += TakenAtOnce;
        } while (cubes != 0);
    }

    // Returns the other cubes. If there are none at all, it takes the outcome after those of the word.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong TakeFirst(ulong cubes, Outcome* outcomes, ulong state, ulong* target, LabelId* label)
    {
        var outcome = outcomes + ulong.TrailingZeroCount(cubes);
        *target = (state & outcome->Kept) | outcome->Written;
        *label = outcome->Label;
        return cubes & (cubes - 1);
    }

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
