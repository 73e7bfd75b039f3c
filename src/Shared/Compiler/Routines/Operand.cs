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

    public static Operand Scalar(Domain domain, Node number) => new(domain, new BitRun(BitString.WordBits, number));

    public static Operand Unpack(Domain domain, BitRun bits)
    {
        Debug.Assert(bits.Width == domain.Bits);
        return domain.IsScalar ? Scalar(domain, bits.Word + domain.Low) : new Operand(domain, bits);
    }
}
