using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Aut;
using GlobalVars.Compiler.Composition;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.Programs;

/// <summary>The stored form of a job's program. Each writer stands beside its reader.</summary>
internal static class ProgramFormat
{
    private const int Version = 1;

    public static byte[] Write(JobProgram program)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Number(Version);
        writer.List(program.Sides, side => WriteSide(writer, side));
        writer.Optional(program.Equations, equations =>
            EquationFormat.Write(writer, ModelOf(program.Sides), equations)
        );
        writer.OptionalIndex((int?)program.Equivalence);

        writer.Write(program.Composite is not null);
        if (program.Composite is { } composite)
        {
            writer.List(composite.Contexts, context => WriteContext(writer, context));
            writer.List(composite.Labels.SetLabels, writer.Write);
            writer.List(program.Seeds, seed => writer.List(seed, writer.Write));
        }
        return bytes.ToArray();
    }

    public static JobProgram Read(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        var version = reader.Number();
        if (version != Version)
            throw new InvalidDataException(
                $"the job's program has format {version}, from a newer gvc; upgrade to run it"
            );

        var sides = reader.List(() => ReadSide(reader));
        var equations = reader.Optional(() => EquationFormat.Read(reader, ModelOf(sides)));
        var equivalence = (Bisimilarity?)reader.OptionalIndex();

        var isComposite = reader.ReadBoolean();
        if (!isComposite)
            return new JobProgram(sides[0]) { Equations = equations, Equivalence = equivalence };

        var contexts = reader.List(() => ReadContext(reader));
        var composite = new CompositeSystem(sides, contexts, setLabels: reader.List(reader.ReadString));
        var seeds = reader.List(() => reader.List(reader.ReadUInt64));
        return new JobProgram(composite, seeds) { Equations = equations, Equivalence = equivalence };
    }

    // Formulas on an .aut file have no variables to refer to.
    private static Model ModelOf(TransitionSystem[] sides) => (sides[0] as LoweredModel)?.Model ?? new Model();

    private static void WriteSide(BinaryWriter writer, TransitionSystem side)
    {
        writer.Write(side is AutSystem);
        if (side is not AutSystem aut)
        {
            ModelFormat.Write(writer, (LoweredModel)side);
            return;
        }
        writer.Numbers(aut.States, aut.Transitions, (long)aut.Initial()[0]);
        writer.List(aut.Labels.Spellings, writer.Write);
    }

    private static TransitionSystem ReadSide(BinaryReader reader)
    {
        var isAut = reader.ReadBoolean();
        if (!isAut)
            return ModelFormat.Read(reader);
        return new AutSystem(
            states: reader.Number(),
            transitions: reader.Number(),
            initial: reader.Number(),
            labels: new ListedLabels(reader.List(reader.ReadString))
        );
    }

    private static void WriteContext(BinaryWriter writer, Context context)
    {
        void WriteSet(SetEdge set)
        {
            writer.Number(set.Number);
            writer.List(set.Updates, update => writer.Numbers(update.Cell, update.Value));
            writer.Number(set.Target);
        }

        writer.Number(context.Side);
        writer.OptionalIndex(context.Next);
        writer.List(context.Sets, WriteSet);
    }

    private static Context ReadContext(BinaryReader reader)
    {
        CellUpdate ReadUpdate() => new(Cell: reader.Int(), Value: reader.Number());
        SetEdge ReadSet() => new(Number: reader.Int(), Updates: reader.List(ReadUpdate), Target: reader.Int());

        return new Context(Side: reader.Int(), Next: reader.OptionalIndex(), Sets: reader.List(ReadSet));
    }
}
