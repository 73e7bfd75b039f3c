using System.Diagnostics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Aut;
using GlobalVars.Compiler.Composition;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Symmetry;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.Programs;

/// <summary>The stored form of a job's program. Each writer stands beside its reader.</summary>
internal static class ProgramFormat
{
    public static byte[] Write(JobProgram program)
    {
        Debug.Assert(program.Version == ProgramVersion.Current, "An older program keeps the bytes that it came from.");
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Number((long)ProgramVersion.Current);
        writer.List(program.Sides, side => WriteSide(writer, side));
        writer.Optional(program.Equations, equations =>
            EquationFormat.Write(writer, ModelOf(program.Sides), equations)
        );
        writer.OptionalIndex((int?)program.Equivalence);

        writer.Optional(program.Reductions, reductions => WriteReductions(writer, reductions));
        writer.Write(program.Composite is not null);
        if (program.Composite is { } composite)
        {
            writer.List(composite.Contexts, context => WriteContext(writer, program.Sides, context));
            writer.List(composite.Labels.SetLabels, writer.Write);
            writer.List(program.Seeds, seed => writer.List(seed, writer.Write));
        }
        return bytes.ToArray();
    }

    public static JobProgram Read(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        var version = (ProgramVersion)reader.Int();
        if (!Enum.IsDefined(version))
            throw new InvalidDataException(
                $"the job's program has format {(int)version}, from a newer gvc; upgrade to run it"
            );

        var sides = reader.List(() => ReadSide(reader, version));
        var equations = reader.Optional(() => EquationFormat.Read(reader, ModelOf(sides), version));
        var equivalence = (Bisimilarity?)reader.OptionalIndex();

        var hasReductions = version >= ProgramVersion.Reductions && reader.ReadBoolean();
        if (hasReductions)
        {
            var model = (LoweredModel)sides[0];
            return new JobProgram(model, ReadReductions(reader, model, equations, version))
            {
                Version = version,
                Equations = equations,
            };
        }

        var isComposite = reader.ReadBoolean();
        if (!isComposite)
            return new JobProgram(sides[0])
            {
                Version = version,
                Equations = equations,
                Equivalence = equivalence,
            };

        var contexts = reader.List(() => ReadContext(reader, sides));
        var composite = new CompositeSystem(sides, contexts, setLabels: reader.List(reader.ReadString));
        var seeds = reader.List(() => reader.List(reader.ReadUInt64));
        return new JobProgram(composite, seeds)
        {
            Version = version,
            Equations = equations,
            Equivalence = equivalence,
        };
    }

    // Formulas on an .aut file have no variables to refer to.
    private static Model ModelOf(TransitionSystem[] sides) => (sides[0] as LoweredModel)?.Model ?? new Model();

    private static Sort SortOf(TransitionSystem side, int cell) => ((LoweredModel)side).Model.Cells[cell].Domain.Sort;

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

    private static TransitionSystem ReadSide(BinaryReader reader, ProgramVersion version)
    {
        var isAut = reader.ReadBoolean();
        if (!isAut)
            return ModelFormat.Read(reader, version);
        return new AutSystem(
            states: reader.Number(),
            transitions: reader.Number(),
            initial: reader.Number(),
            labels: new ListedLabels(reader.List(reader.ReadString))
        );
    }

    private static void WriteReductions(BinaryWriter writer, Reductions reductions)
    {
        writer.Number((long)reductions.Kinds);
        writer.List(reductions.Pinned, value => writer.Number(value));
    }

    private static Reductions ReadReductions(
        BinaryReader reader,
        LoweredModel model,
        EquationSystem? equations,
        ProgramVersion version
    ) =>
        new((ReductionKinds)reader.Int(), model, equations, pinned: reader.List(reader.Int))
        {
            Colours = version >= ProgramVersion.Mended ? Colours.OfComponents : Colours.OfLinks,
        };

    private static void WriteContext(BinaryWriter writer, TransitionSystem[] sides, Context context)
    {
        void WriteUpdate(CellUpdate update)
        {
            writer.Number(update.Cell);
            writer.WriteValue(SortOf(sides[context.Side], update.Cell), update.Value);
        }

        void WriteSet(SetEdge set)
        {
            writer.Number(set.Number);
            writer.List(set.Updates, WriteUpdate);
            writer.Number(set.Target);
        }

        writer.Number(context.Side);
        writer.OptionalIndex(context.Next);
        writer.List(context.Sets, WriteSet);
    }

    private static Context ReadContext(BinaryReader reader, TransitionSystem[] sides)
    {
        var side = reader.Int();
        CellUpdate ReadUpdate()
        {
            var cell = reader.Int();
            return new CellUpdate(cell, reader.ReadValue(SortOf(sides[side], cell)));
        }

        SetEdge ReadSet() => new(Number: reader.Int(), Updates: reader.List(ReadUpdate), Target: reader.Int());

        return new Context(side, Next: reader.OptionalIndex(), Sets: reader.List(ReadSet));
    }
}
