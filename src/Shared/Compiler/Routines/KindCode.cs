using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>
/// Writes the code for one kind of value, as its <see cref="Domain"/> numbers it and <see cref="Packing"/> lays it out.
/// </summary>
internal abstract class KindCode(Assembler code, ValueCode values)
{
    protected Assembler Code => code;

    protected ValueCode Values => values;

    /// <inheritdoc cref="ValueCode.PlaceOf"/>
    public abstract Node PlaceOf(Operand value);

    public abstract Operand ValueAt(Domain domain, Node place);

    /// <summary>As <see cref="ValueCode.Convert"/>, between two different domains of this kind.</summary>
    public abstract Operand Convert(Operand value, Domain to, Mark misfit);

    protected static long CountOf(Domain domain) => (long)(ulong)domain.Size;
}

/// <summary>For the kinds whose values have members.</summary>
internal abstract class CollectionCode(Assembler code, ValueCode values) : KindCode(code, values)
{
    public abstract Node SizeOf(Operand collection);

    public abstract Node Has(Operand collection, Operand item);

    public abstract void ForEach(Operand collection, Action<Operand> body);
}

internal sealed class ScalarCode(Assembler code, ValueCode values) : KindCode(code, values)
{
    public override Node PlaceOf(Operand value) => value.Packed.Word;

    public override Operand ValueAt(Domain domain, Node place) =>
        Operand.Unpack(domain, new BitRun(domain.Bits, place));

    public override Operand Convert(Operand value, Domain to, Mark misfit)
    {
        var (isTooLow, isTooHigh) = (value.Domain.Low < to.Low, value.Domain.High > to.High);
        var number = isTooLow || isTooHigh ? Code.Keep(value.Number) : value.Number;
        if (isTooLow)
            Code.JumpIf(number.Below(to.Low), misfit);
        if (isTooHigh)
            Code.JumpIf(((Node)to.High).Below(number), misfit);

        return Operand.Scalar(to, number);
    }
}
