using System.Diagnostics;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>
/// Writes the code for values of any kind. What differs between the kinds is left to a <see cref="KindCode"/>.
/// </summary>
internal sealed class ValueCode(Assembler code)
{
    public OptionalCode Optionals => new(code, this);

    public VariantCode Variants => new(code, this);

    public SetCode Sets => new(code, this);

    public ListCode Lists => new(code, this);

    public SortedCode Sorted => new(code, this);

    public MapCode Maps => new(code, this);

    public Operand Constant(Domain domain, Datum value)
    {
        if (domain.IsScalar)
            return Operand.Scalar(domain, value.Number);
        if (domain.Bits <= BitString.WordBits)
            return Operand.Unpack(domain, new BitRun(domain.Bits, (long)Packing.Encode(domain, value)[0]));

        var buffer = code.NewBuffer(domain.Bits);
        foreach (var (place, word) in Packing.Encode(domain, value).Index().Where(each => each.Item != 0))
        {
            var offset = (long)place * BitString.WordBits;
            code.Write(buffer, offset, new BitRun(Math.Min(BitString.WordBits, domain.Bits - offset), (long)word));
        }

        return Operand.Unpack(domain, buffer);
    }

    /// <summary>Some value of a domain, for code that is never reached or whose result is not looked at.</summary>
    public Operand Any(Domain domain) => Operand.Unpack(domain, code.Join([], domain.Bits));

    /// <summary>The value, computed once. A wide one stays where it is.</summary>
    public Operand Keep(Operand value)
    {
        var domain = value.Domain;
        if (domain.IsScalar)
            return Operand.Scalar(domain, code.Keep(value.Number));

        return value.Packed.FitsWord
            ? Operand.Unpack(domain, new BitRun(domain.Bits, code.Keep(value.Packed.Word)))
            : value;
    }

    /// <summary>The value as it is now, whatever is written to the variables later.</summary>
    public Operand Snapshot(Operand value) =>
        value.Packed is { FitsWord: false, Region: Region.Target } bits
            ? Operand.Unpack(value.Domain, code.Join([bits], bits.Width))
            : Keep(value);

    /// <summary>
    /// The value in another domain, whose sort may have <c>nil</c> in other places, or bags for lists. If that lacks
    /// it, the code jumps to the <em>misfit</em>.
    /// </summary>
    public Operand Convert(Operand value, Domain to, Mark misfit)
    {
        var from = value.Domain;
        if (from == to)
            return value;

        if (from.Sort.IsOptional || to.Sort.IsOptional)
            return Optionals.Convert(value, to, misfit);

        if (from.Sort != Sort.Nothing && to.Sort != Sort.Nothing)
            return For(to).Convert(value, to, misfit);

        code.Jump(misfit);
        return Any(to);
    }

    /// <summary>How many values of its domain come before this one.</summary>
    public Node PlaceOf(Operand value) => For(value.Domain).PlaceOf(value);

    public Operand ValueAt(Domain domain, Node place) =>
        ValueTables.For(domain) is { } table
            ? Operand.Unpack(domain, new BitRun(domain.Bits, code.Keep(Node.Lookup(table, place & (table.Length - 1)))))
            : For(domain).ValueAt(domain, place);

    public void ForEachValue(Domain domain, Action<Operand> body)
    {
        if (!domain.IsEmpty)
            code.Loop(0, domain.High - domain.Low, place => body(Keep(ValueAt(domain, place))));
    }

    public Node AreEqual(Operand a, Operand b)
    {
        if (a.Domain.IsScalar && b.Domain.IsScalar)
            return a.Number.EqualTo(b.Number);

        if (a.Domain == b.Domain)
            return code.AreEqual(a.Packed, b.Packed);

        return code.Passes(differ =>
            code.JumpIf(!code.AreEqual(a.Packed, Convert(b, a.Domain, differ).Packed), differ)
        );
    }

    /// <summary>Jumps by the order of two values of one domain, and goes on if they are equal.</summary>
    public void Compare(Operand a, Operand b, Order order)
    {
        Debug.Assert(a.Domain == b.Domain);
        if (a.Domain.Bits > 0)
            code.Scoped(() => For(a.Domain).Compare(Keep(a), Keep(b), order));
    }

    public CollectionCode ForCollection(Domain domain) => (CollectionCode)For(domain);

    public UnorderedCode ForUnordered(Domain domain) => (UnorderedCode)For(domain);

    private KindCode For(Domain domain) =>
        domain.Kind switch
        {
            SortKind.Integer or SortKind.Enumeration or SortKind.Symmetric or SortKind.Nothing => new ScalarCode(
                code,
                this
            ),
            SortKind.Optional => Optionals,
            SortKind.Record => new RecordCode(code, this),
            SortKind.Variant => Variants,
            SortKind.List => Lists,
            SortKind.Set or SortKind.Bag => domain.IsSorted() ? Sorted : Sets,
            SortKind.Map => Maps,
        };
}
