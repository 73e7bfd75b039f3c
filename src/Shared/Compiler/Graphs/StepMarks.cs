using System.Numerics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Graphs;

/// <summary>
/// How compiled code tells a <see cref="StepCounter"/> which steps of the text a transition takes: by a <i>mark</i> in
/// the bits that its label leaves free. So counting needs no code of its own in any back end. A mark stands for some
/// counters, and means nothing in another process. Threads may share this.
/// </summary>
/// <param name="labels">How many the model has.</param>
/// <param name="ofRules">The counters of each rule, if the model has rules.</param>
/// <param name="ofPrefix">Those of a prefix, if it has none.</param>
internal sealed class StepMarks(ulong labels, int[][] ofRules, Func<Term, IEnumerable<int>> ofPrefix)
{
    private const int WordBits = 64;

    private readonly int _labelBits = BitOperations.Log2(labels) + 1;
    private readonly Dictionary<string, int> _numbers = new() { [""] = 0 };

    // By the number of the mark. It is replaced when it grows.
    private volatile int[][] _counters =
    [
        [],
    ];

    /// <summary>The bits of a marked label that are the label.</summary>
    public ulong LabelMask => ulong.MaxValue >> (WordBits - _labelBits);

    public ulong OfRule(int rule) => For(ofRules[rule]);

    public ulong Of(IEnumerable<Term> prefixes) => For(prefixes.SelectMany(ofPrefix));

    /// <summary>That of a handshake between two steps.</summary>
    public ulong Joined(ulong mark, ulong other) => For([.. CountersOf(mark), .. CountersOf(other)]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int[] CountersOf(ulong marked) => _counters[marked >> _labelBits];

    /// <exception cref="LimitException">The labels leave no room for another mark.</exception>
    private ulong For(IEnumerable<int> counters)
    {
        int[] sorted = [.. counters.Distinct().Order()];
        var key = string.Join(',', sorted);
        lock (_numbers)
        {
            if (_numbers.TryGetValue(key, out var number))
                return (ulong)number << _labelBits;

            number = _numbers.Count;
            if (BitOperations.Log2((uint)number) + _labelBits >= WordBits)
                throw new LimitException(
                    "--coverage: the different labels times the steps pass the limit of 2^62; use smaller types"
                );

            var table = _counters;
            if (number == table.Length)
                Array.Resize(ref table, 2 * number);

            table[number] = sorted;
            _counters = table;
            _numbers[key] = number;
            return (ulong)number << _labelBits;
        }
    }
}
