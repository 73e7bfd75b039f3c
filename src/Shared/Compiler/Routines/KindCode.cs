using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>Where the code goes when the first of two values is the lesser, and when it is the greater.</summary>
internal readonly record struct Order(Mark Less, Mark Greater);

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

    /// <inheritdoc cref="ValueCode.Compare"/>
    public abstract void Compare(Operand a, Operand b, Order order);

    protected static long CountOf(Domain domain) => (long)(ulong)domain.Size;

    protected void Compare(Node a, Node b, Order order)
    {
        var (first, second) = (Code.Keep(a), Code.Keep(b));
        Code.JumpIf(first.Below(second), order.Less);
        Code.JumpIf(second.Below(first), order.Greater);
    }
}

/// <summary>For the kinds whose values have members.</summary>
internal abstract class CollectionCode(Assembler code, ValueCode values) : KindCode(code, values)
{
    public abstract Node SizeOf(Operand collection);

    public abstract Node Has(Operand collection, Operand item);

    public abstract void ForEach(Operand collection, Action<Operand> body);

    public Node Count(Operand collection, Operand item)
    {
        var count = Code.NewRegister(0);
        ForEach(collection, other => Code.Set(count, count + Values.AreEqual(other, item)));
        return count;
    }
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

    public override void Compare(Operand a, Operand b, Order order) => Compare(a.Number, b.Number, order);
}
