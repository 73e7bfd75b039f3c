using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.Programs;

/// <summary>The stored form of an equation system. Each writer stands beside its reader.</summary>
internal static class EquationFormat
{
    public static void Write(BinaryWriter writer, Model model, EquationSystem system)
    {
        void WriteProperty((string Name, EquationId Root) property)
        {
            writer.Write(property.Name);
            writer.Number(property.Root.Value);
        }

        writer.List(system.Equations, equation => WriteEquation(writer, equation));
        writer.List(system.Atoms, new TermWriter(writer, model).Write);
        writer.List(system.LabelSets, pattern => WritePattern(writer, pattern));
        writer.List(system.Properties, WriteProperty);
    }

    public static EquationSystem Read(BinaryReader reader, Model model, ProgramVersion version) =>
        new(
            equations: reader.List(() => ReadEquation(reader)),
            atoms: reader.List(new TermReader(reader, model, version).Expr),
            labelSets: reader.List(() => ReadPattern(reader)),
            properties: reader.List(() => (Name: reader.ReadString(), Root: new EquationId(reader.Int())))
        );

    // No equation has both an atom and a label set, so one number is stored for the two.
    private static void WriteEquation(BinaryWriter writer, Equation equation)
    {
        writer.Number((long)equation.Kind);
        writer.List(equation.Operands, operand => writer.Number(operand.Value));
        writer.Number(equation.Kind == EquationKind.Atom ? equation.Atom : equation.LabelSet);
        writer.OptionalIndex(equation.Anchor?.Value);
    }

    private static Equation ReadEquation(BinaryReader reader)
    {
        var kind = (EquationKind)reader.Int();
        var operands = reader.List(() => new EquationId(reader.Int()));
        var atomOrLabelSet = reader.Int();
        return new Equation(kind, operands)
        {
            Atom = kind == EquationKind.Atom ? atomOrLabelSet : 0,
            LabelSet = kind == EquationKind.Atom ? 0 : atomOrLabelSet,
            Anchor = reader.OptionalIndex() is { } anchor ? new EquationId(anchor) : null,
        };
    }

    private static void WritePattern(BinaryWriter writer, LabelPattern pattern)
    {
        void WriteText(string? text) => writer.Optional(text, writer.Write);

        writer.Number((long)pattern.Kind);
        writer.List(pattern.Operands, operand => WritePattern(writer, operand));
        WriteText(pattern.Name);
        writer.Optional(pattern.Parts, parts => writer.List(parts, WriteText));
        WriteText(pattern.Value);
    }

    private static LabelPattern ReadPattern(BinaryReader reader)
    {
        string? ReadText() => reader.Optional(reader.ReadString);

        return new LabelPattern(
            Kind: (PatternKind)reader.Int(),
            Operands: reader.List(() => ReadPattern(reader)),
            Name: ReadText(),
            Parts: reader.Optional(() => reader.List(ReadText)),
            Value: ReadText()
        );
    }
}
