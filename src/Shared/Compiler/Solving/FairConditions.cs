using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Solving;

/// <summary>
/// Assumptions as <i>conditions</i> on a cycle, with a bit for each in a few words. A condition is <i>due</i> in some
/// states and <i>met</i> by some steps. For one thread at a time.
/// <code>
/// bit 0             always due, and met by any step: a cycle has one
/// two for each      a strong set. If it is due anywhere on the cycle, some step must meet it. The second bit is
///                   left free, for a search to note that it is due somewhere.
/// one for each      a weak set, a recurring set or a claim. It is <i>required</i>: some step must meet it, or some
///                   state not have it due. A recurring set is due everywhere.
/// </code>
/// </summary>
internal sealed class FairConditions
{
    private const ulong AnyStep = 1;
    private const int FirstStrong = 2;
    private const int WordBits = BitString.WordBits;

    private readonly LabelFilter _due;

    // By word, and each with its bit in that word.
    private readonly (LabelFilter Labels, ulong Bit)[][] _labelSets;
    private readonly (Claim Claim, Blocking Blocking, ulong Bit)[][] _claims;

    /// <param name="claims">
    /// All that the steps of the graph make, in the same order wherever conditions are numbered.
    /// </param>
    public FairConditions(EquationSystem system, Fairness fairness, LabelTable labels, Claim[] claims)
    {
        var firstWeak = FirstStrong + (2 * fairness.Strong.Length);
        var firstRecurring = firstWeak + fairness.Weak.Length;
        var firstClaim = firstRecurring + fairness.Recurring.Length;
        var claimed = fairness
            .Justness.SelectMany(kind => claims.Select(claim => (Claim: claim.Under(kind), Kind: kind)).Distinct())
            .ToList();
        Count = firstClaim + claimed.Count;
        Words = BitString.WordsFor(Count);

        LabelFilter Filter(int set) => new(system.LabelSets[set], labels);

        var strong = fairness.Strong.Select((set, i) => (Place: FirstStrong + (2 * i), Labels: Filter(set))).ToList();
        var weak = fairness
            .Weak.Concat(fairness.Recurring)
            .Select((set, i) => (Place: firstWeak + i, Labels: Filter(set)));
        var setsByWord = strong
            .Concat(weak)
            .ToLookup(set => set.Place / WordBits, set => (set.Labels, BitAt(set.Place)));
        var claimsByWord = claimed
            .Index()
            .ToLookup(
                each => (firstClaim + each.Index) / WordBits,
                each => (each.Item.Claim, each.Item.Kind, BitAt(firstClaim + each.Index))
            );

        _due = Filter(fairness.Due);
        _labelSets = ByWord(word => setsByWord[word].ToArray());
        _claims = ByWord(word => claimsByWord[word].ToArray());
        Strong = Mask(strong.Select(set => set.Place));
        Required = Mask(Enumerable.Range(firstWeak, Count - firstWeak).Append(0));
        AlwaysDue = Mask(Enumerable.Range(firstRecurring, fairness.Recurring.Length).Append(0));
    }

    /// <summary>Of the bits, the free ones too.</summary>
    public int Count { get; }

    public int Words { get; }

    public ulong[] Required { get; }

    /// <summary>The first bit of each strong set.</summary>
    public ulong[] Strong { get; }

    /// <summary>What is due in a state whatever its steps are.</summary>
    public ulong[] AlwaysDue { get; }

    public T[] ByWord<T>(Func<int, T> make) => [.. Enumerable.Range(0, Words).Select(make)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsDue(LabelId label) => _due.Matches(label);

    /// <summary>What a step meets by its label. If the step is due, it also makes those conditions due.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong OfLabel(LabelId label, int word)
    {
        var bits = word == 0 ? AnyStep : 0;
        foreach (var (labels, bit) in _labelSets[word])
            bits |= labels.Matches(label) ? bit : 0;

        return bits;
    }

    /// <summary>What a due step makes due by its claim.</summary>
    public ulong MadeBy(Claim step, int word) => Union(word, (claim, blocking) => claim.Equals(step.Under(blocking)));

    /// <summary>The claims that a step answers or blocks.</summary>
    public ulong MetBy(Claim step, int word) =>
        Union(word, (claim, blocking) => claim.IsAnsweredBy(step) || claim.BlockedAt(step, blocking) is not null);

    private static ulong BitAt(int place) => 1UL << (place % WordBits);

    private ulong Union(int word, Func<Claim, Blocking, bool> isIn) =>
        _claims[word].Aggregate(0UL, (bits, each) => isIn(each.Claim, each.Blocking) ? bits | each.Bit : bits);

    private ulong[] Mask(IEnumerable<int> places)
    {
        var mask = new ulong[Words];
        foreach (var place in places)
            mask[place / WordBits] |= BitAt(place);

        return mask;
    }
}
