using System.Diagnostics;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

internal sealed class RecordCode(Assembler code, ValueCode values) : KindCode(code, values)
{
    public static Operand Field(Operand record, long place)
    {
        var type = record.Domain.Sort.Fields[place].Domain;
        return Operand.Unpack(type, BitsOfField(record, place));
    }

    public static BitRun BitsOfField(Operand record, long place) =>
        record.Packed.Slice(
            Packing.OffsetOfField(record.Domain.Sort, place),
            record.Domain.Sort.Fields[place].Domain.Bits
        );

    public override Node PlaceOf(Operand value)
    {
        var record = Values.Keep(value);
        return PlaceOf(record.Domain.Sort.Fields.Select((_, place) => Field(record, place)));
    }

    /// <summary>That of the record with these fields.</summary>
    public Node PlaceOf(IEnumerable<Operand> fields) =>
        fields.Aggregate((Node)0, (sofar, field) => (sofar * CountOf(field.Domain)) + Values.PlaceOf(field));

    public override Operand ValueAt(Domain domain, Node place) =>
        Operand.Unpack(domain, Code.Join(FieldsAt(domain, place), domain.Bits));

    /// <summary>Those of the record at a place.</summary>
    public List<BitRun> FieldsAt(Domain domain, Node place)
    {
        var fields = new Stack<BitRun>();
        place = Code.Keep(place);
        foreach (var type in Enumerable.Reverse(domain.PartTypes))
        {
            fields.Push(Values.ValueAt(type, place % CountOf(type)).Packed);
            place = Code.Keep(place / CountOf(type));
        }

        return [.. fields];
    }

    public override Operand Convert(Operand value, Domain to, Mark misfit) =>
        throw new UnreachableException("A record sort has one domain.");

    public override void Compare(Operand a, Operand b, Order order)
    {
        for (var place = 0; place < a.Domain.Sort.Fields.Length; place++)
            Values.Compare(Field(a, place), Field(b, place), order);
    }
}
