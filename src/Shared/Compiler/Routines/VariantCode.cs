using System.Diagnostics;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Routines;

internal sealed class VariantCode(Assembler code, ValueCode values) : KindCode(code, values)
{
    private RecordCode Records => new(Code, Values);

    public static Node CaseOf(Operand variant) => variant.Packed.Slice(0, LayoutOf(variant.Domain).CaseBits).Word;

    /// <summary>For a variant whose case has the field.</summary>
    public static BitRun BitsOfField(Operand variant, long field) =>
        variant.Packed.Slice(LayoutOf(variant.Domain).OffsetOf(field), variant.Domain.Sort.Fields[field].Domain.Bits);

    public Node HasField(Operand variant, long field)
    {
        var actual = Code.Keep(CaseOf(variant));
        return variant.Domain.Sort.CasesWith(field).Aggregate((Node)0, (sofar, @case) => sofar | actual.EqualTo(@case));
    }

    /// <param name="fields">Those of the case, each in the bits of its type.</param>
    public Operand Of(Domain variant, long @case, List<BitRun> fields)
    {
        var buffer = Code.NewBuffer(variant.Bits);
        Fill(buffer, variant, @case, fields);
        return Operand.Unpack(variant, buffer);
    }

    public override Node PlaceOf(Operand value)
    {
        var domain = (VariantDomain)value.Domain;
        var variant = Values.Keep(value);
        var actual = Code.Keep(CaseOf(variant));
        var place = Code.NewRegister(0);
        InFirstCase(
            domain,
            isLater: @case => !actual.EqualTo(@case),
            @case => Code.Set(place, Records.PlaceOf(FieldsOf(variant, @case)) + domain.FirstOf(@case))
        );
        return place;
    }

    public override Operand ValueAt(Domain domain, Node place)
    {
        var variant = (VariantDomain)domain;
        var number = Code.Keep(place);
        var buffer = Code.NewBuffer(domain.Bits);
        InFirstCase(
            variant,
            isLater: @case => !number.Below(variant.FirstOf(@case + 1)),
            @case =>
                Fill(buffer, domain, @case, Records.FieldsAt(variant.PartTypes[@case], number - variant.FirstOf(@case)))
        );
        return Operand.Unpack(domain, buffer);
    }

    public override Operand Convert(Operand value, Domain to, Mark misfit) =>
        throw new UnreachableException("A variant sort has one domain.");

    public override void Compare(Operand a, Operand b, Order order)
    {
        void CompareFields(int @case)
        {
            foreach (var (ours, theirs) in FieldsOf(a, @case).Zip(FieldsOf(b, @case)))
                Values.Compare(ours, theirs, order);
        }

        var actual = Code.Keep(CaseOf(a));
        Compare(actual, CaseOf(b), order);
        InFirstCase((VariantDomain)a.Domain, isLater: @case => !actual.EqualTo(@case), CompareFields);
    }

    private static IEnumerable<Operand> FieldsOf(Operand variant, int @case) =>
        from field in variant.Domain.Sort.Cases[@case].Fields
        select Operand.Unpack(field.Domain, BitsOfField(variant, variant.Domain.Sort.PlaceOf(field)));

    private static VariantLayout LayoutOf(Domain variant) => ((VariantDomain)variant).Layout;

    // Writes code for each case that has values, of which the first that is not passed over runs.
    private void InFirstCase(VariantDomain variant, Func<int, Node> isLater, Action<int> write) =>
        Code.Skippable(done =>
        {
            foreach (var (@case, _) in variant.PartTypes.Index().Where(each => !each.Item.IsEmpty))
            {
                Code.Unless(isLater(@case), () =>
                {
                    Code.Scoped(() => write(@case));
                    Code.Jump(done);
                });
            }
        });

    private void Fill(BitRun buffer, Domain variant, long @case, List<BitRun> fields)
    {
        var layout = LayoutOf(variant);
        Code.Write(buffer, 0, new BitRun(layout.CaseBits, @case));
        foreach (var (declared, bits) in variant.Sort.Cases[@case].Fields.Zip(fields))
        {
            var field = variant.Sort.PlaceOf(declared);
            Code.Write(buffer, layout.OffsetOf(field), bits);
            if (layout.FlagOf(field) is { } flag)
                Code.Write(buffer, flag, new BitRun(1, 1));
        }
    }
}
