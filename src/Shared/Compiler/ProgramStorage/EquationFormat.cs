using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.ProgramStorage;

/// <summary>The stored form of an equation system. Each writer stands beside its reader.</summary>
internal static class EquationFormat
{
    public static void Write(BinaryWriter writer, Model model, EquationSystem system)
    {
        var terms = new TermWriter(writer, model.WithNextState);
        writer.List(system.Equations, equation => WriteEquation(writer, equation));
        writer.List(system.Atoms, terms.Write);
        writer.List(system.LabelSets, pattern => WritePattern(writer, pattern));
        writer.List(system.Assumptions, fairness => WriteFairness(writer, fairness));
        writer.List(system.Properties, property => WriteProperty(writer, terms, property));
    }

    public static EquationSystem Read(BinaryReader reader, Model model, ProgramVersion version)
    {
        var terms = new TermReader(reader, model.WithNextState, version);
        return new EquationSystem(
            equations: reader.List(() => ReadEquation(reader, version)),
            atoms: reader.List(terms.Expr),
            labelSets: reader.List(() => ReadPattern(reader)),
            assumptions: version < ProgramVersion.Liveness ? [] : reader.List(() => ReadFairness(reader, version)),
            properties: reader.List(() => ReadProperty(reader, terms, version))
        );
    }

    private static EquationId ReadId(BinaryReader reader) => new(reader.Int());

    private static EquationId? ReadOptionalId(BinaryReader reader) =>
        reader.OptionalIndex() is { } number ? new EquationId(number) : null;

    private static void WriteProperty(BinaryWriter writer, TermWriter terms, PropertyRoot property)
    {
        void WriteLiveness(Liveness liveness)
        {
            writer.Numbers(liveness.Fairness, liveness.Explained.Value);
            writer.OptionalIndex(liveness.UnderJustness?.Value);
            writer.OptionalIndex(liveness.WithoutLoops?.Value);
        }

        writer.Write(property.Name);
        writer.Number(property.Root.Value);
        writer.Optional(property.Liveness, WriteLiveness);
        writer.List(property.Clauses, clause => ClauseFormat.Write(writer, terms, clause));
    }

    private static PropertyRoot ReadProperty(BinaryReader reader, TermReader terms, ProgramVersion version)
    {
        Liveness ReadLiveness() =>
            new(reader.Int(), Explained: ReadId(reader), UnderJustness: ReadOptionalId(reader))
            {
                WithoutLoops = version < ProgramVersion.Starts ? null : ReadOptionalId(reader),
            };

        return new PropertyRoot(reader.ReadString(), ReadId(reader))
        {
            Liveness = version < ProgramVersion.Liveness ? null : reader.Optional(ReadLiveness),
            Clauses = version < ProgramVersion.Reasons ? [] : reader.List(() => ClauseFormat.Read(reader, terms)),
        };
    }

    private static void WriteFairness(BinaryWriter writer, Fairness fairness)
    {
        writer.Number(fairness.Due);
        writer.List(fairness.Weak, set => writer.Number(set));
        writer.List(fairness.Strong, set => writer.Number(set));
        writer.List(fairness.Justness, kind => writer.Number((long)kind));
        writer.List(fairness.Recurring, set => writer.Number(set));
    }

    private static Fairness ReadFairness(BinaryReader reader, ProgramVersion version) =>
        new(
            Due: reader.Int(),
            Weak: reader.List(reader.Int),
            Strong: reader.List(reader.Int),
            Justness: reader.List(() => (Blocking)reader.Int())
        )
        {
            Recurring = version < ProgramVersion.Starts ? [] : reader.List(reader.Int),
        };

    // No equation has both an atom and a label set, so one number is stored for the two.
    private static void WriteEquation(BinaryWriter writer, Equation equation)
    {
        writer.Number((long)equation.Kind);
        writer.List(equation.Operands, operand => writer.Number(operand.Value));
        writer.Number(equation.Kind == EquationKind.Atom ? equation.Atom : equation.LabelSet);
        writer.OptionalIndex(equation.Anchor?.Value);
        if (equation.Kind == EquationKind.Atom)
            writer.Optional(equation.Tag, tag => writer.Numbers((long)tag.Kind, tag.Watcher, (long)tag.Polarity));

        if (equation.IsFixpoint)
            writer.Write(equation.IsWritten);
        if (equation.LoopEquations is var (start, goal, step))
            writer.Numbers(equation.Fairness, start.Value, goal.Value, step.Value);
    }

    private static Equation ReadEquation(BinaryReader reader, ProgramVersion version)
    {
        var kind = (EquationKind)reader.Int();
        var operands = reader.List(() => ReadId(reader));
        var atomOrLabelSet = reader.Int();
        var equation = new Equation(kind, operands)
        {
            Atom = kind == EquationKind.Atom ? atomOrLabelSet : 0,
            LabelSet = kind == EquationKind.Atom ? 0 : atomOrLabelSet,
            Anchor = ReadOptionalId(reader),
        };

        TagTest ReadTag() => new((TagKind)reader.Int(), Watcher: reader.Int(), (Polarity)reader.Int());
        if (kind == EquationKind.Atom && version >= ProgramVersion.Starts)
            return equation with { Tag = reader.Optional(ReadTag) };

        if (equation.IsFixpoint && version >= ProgramVersion.Liveness)
            return equation with { IsWritten = reader.ReadBoolean() };

        return equation.AsksForCycles
            ? equation with
            {
                Fairness = reader.Int(),
                LoopEquations = new LoopEquations(ReadId(reader), ReadId(reader), ReadId(reader)),
            }
            : equation;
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
