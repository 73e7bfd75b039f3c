using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Calculus.Values;

/// <summary>
/// Where the parts of a variant lie in its bits. A field has one place in all the cases that have it, and whatever a
/// case does not use is zero. This is part of the stored format.
/// <code>
/// | case | plain fields | 1 if it is there | a field with symmetry | 1 if it is there | the next such field | …
/// </code>
/// Plain fields that no case has together may share bits. One that a permutation changes has its bits to itself, so
/// that it can be permuted without a look at the case.
/// </summary>
internal sealed class VariantLayout
{
    private readonly long[] _offsets;

    public VariantLayout(Sort variant)
    {
        var fields = variant.Fields;
        _offsets = new long[fields.Length];
        CaseBits = Domain.BitsFor((UInt128)variant.Cases.Length);

        // For each case, the end of its plain fields so far.
        var ends = Array.ConvertAll(variant.Cases, _ => (long)CaseBits);
        var byKind = fields.Index().ToLookup(each => each.Item.Domain.Sort.HasSymmetry);
        foreach (var (place, field) in byKind[false])
        {
            WorkBudget.Check();
            var cases = variant.CasesWith(place);
            _offsets[place] = cases.Max(@case => ends[@case]);
            Array.ForEach(cases, @case => ends[@case] = _offsets[place] + field.Domain.Bits);
        }

        PlainBits = Bits = ends.Max();
        foreach (var (place, field) in byKind[true])
        {
            _offsets[place] = Bits + 1;
            Bits = _offsets[place] + field.Domain.Bits;
        }
    }

    public int CaseBits { get; }

    /// <summary>What the case and the plain fields take.</summary>
    public long PlainBits { get; }

    public long Bits { get; }

    /// <param name="field">Its place among the <see cref="Sort.Fields"/>, as for the next.</param>
    public long OffsetOf(long field) => _offsets[field];

    /// <summary>The bit that says whether the field is there. Null for a plain field, which has none.</summary>
    public long? FlagOf(long field) => _offsets[field] > PlainBits ? _offsets[field] - 1 : null;
}
