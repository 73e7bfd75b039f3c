using System.Diagnostics;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>
/// A value in a routine: a scalar as its number, and anything else in the bits of its <see cref="Packing"/>.
/// </summary>
internal readonly struct Operand
{
    private readonly BitRun _bits;

    private Operand(Domain domain, BitRun bits)
    {
        Domain = domain;
        _bits = bits;
    }

    public Domain Domain { get; }

    public Node Number
    {
        get
        {
            Debug.Assert(Domain.IsScalar);
            return _bits.At;
        }
    }

    public BitRun Packed => Domain.IsScalar ? new BitRun(Domain.Bits, Number - Domain.Low) : _bits;

    /// <summary>Of an optional value.</summary>
    public Node IsNil => (Domain.HasNilFlag ? _bits.Slice(0, 1) : _bits).Word.EqualTo(0);

    /// <summary>Of an optional value that is not <c>nil</c>.</summary>
    public Operand Required =>
        Domain.HasNilFlag
            ? Unpack(Domain.Item!, _bits.Slice(1, Domain.Item!.Bits))
            : Scalar(Domain.Item!, _bits.Word + (Domain.Item!.Low - 1));

    /// <summary>Of a list.</summary>
    public Node Length => _bits.Slice(0, Domain.LengthBits).Word;

    public static Operand Scalar(Domain domain, Node number) => new(domain, new BitRun(BitString.WordBits, number));

    public static Operand Unpack(Domain domain, BitRun bits)
    {
        Debug.Assert(bits.Width == domain.Bits);
        return domain.IsScalar ? Scalar(domain, bits.Word + domain.Low) : new Operand(domain, bits);
    }

    /// <summary>Of a record.</summary>
    public BitRun Field(long place) =>
        _bits.Slice(Packing.OffsetOfField(Domain.Sort, place), Domain.Sort.Fields[place].Domain.Bits);

    /// <summary>Of a list: so many items from a place on.</summary>
    public BitRun Items(Node first, long count) =>
        _bits.Slice(
            (first * Domain.Item!.Bits) + Domain.LengthBits,
            Math.Min(count, Domain.Capacity) * Domain.Item.Bits
        );

    /// <summary>Of a set: whether it has the member with this place in its type.</summary>
    public Node HasMember(Node place) => Domain.Bits == 0 ? 0 : _bits.Slice(place, 1).Word;
}
