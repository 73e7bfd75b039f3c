using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.ProgramStorage;

/// <summary>The stored form of a prop's clauses.</summary>
internal static class ClauseFormat
{
    public static void Write(BinaryWriter writer, TermWriter terms, Clause clause)
    {
        writer.Numbers((long)clause.Kind, (long)clause.Polarity);
        terms.Write(clause.At);
        writer.List(clause.Parts, part => Write(writer, terms, part));
        writer.OptionalIndex(clause.Equation?.Value);
        writer.Optional(clause.Condition, terms.Write);
        writer.OptionalIndex(clause.LabelSet);
        writer.List(clause.Instances, instance =>
        {
            writer.Write(instance.Name);
            writer.Number(instance.Slot);
            terms.Write(instance.Value);
        });
    }

    public static Clause Read(BinaryReader reader, TermReader terms) =>
        new((ClauseKind)reader.Int(), (Polarity)reader.Int(), terms.Location(), reader.List(() => Read(reader, terms)))
        {
            Equation = reader.OptionalIndex() is { } number ? new EquationId(number) : null,
            Condition = reader.Optional(terms.Expr),
            LabelSet = reader.OptionalIndex(),
            Instances = reader.List(() => new Instance(reader.ReadString(), Slot: reader.Int(), terms.Expr())),
        };
}
