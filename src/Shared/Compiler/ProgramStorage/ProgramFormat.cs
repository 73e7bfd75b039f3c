using System.Diagnostics;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Aut;
using GlobalVars.Compiler.Composition;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.PartialOrder;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Compiler.Symmetry;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.ProgramStorage;

/// <summary>The stored form of a job's program. Each writer stands beside its reader.</summary>
internal static class ProgramFormat
{
    public static byte[] ToBytes(this JobProgram program) => DeepStack.Run(() => Write(program));

    public static JobProgram FromBytes(byte[] bytes) => DeepStack.Run(() => Read(bytes));

    private static byte[] Write(JobProgram program)
    {
        Debug.Assert(program.Version == ProgramVersion.Current, "An older program keeps the bytes that it came from.");

        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Number((long)ProgramVersion.Current);
        writer.List(program.Sources, source => WriteSource(writer, source));
        writer.Optional(program.Equations, equations =>
            EquationFormat.Write(writer, ModelOf(program.Sources[0]), equations)
        );
        writer.OptionalIndex((int?)program.Equivalence);
        WriteReductions(writer, program);
        writer.Optional(program.Find<CompositeSystem>(), composite => WriteComposite(writer, composite));
        return bytes.ToArray();
    }

    private static JobProgram Read(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        var version = (ProgramVersion)reader.Int();
        if (!Enum.IsDefined(version))
            throw new InvalidDataException(
                $"the job's program has format {(int)version}, from a newer gvc; upgrade to run it"
            );

        var sources = reader.List(() => ReadSource(reader, version));
        var equations = reader.Optional(() => EquationFormat.Read(reader, ModelOf(sources[0]), version));
        var equivalence = (Bisimilarity?)reader.OptionalIndex();

        TransitionSystem graph = sources[0];
        if (version >= ProgramVersion.Reductions && reader.ReadBoolean())
            graph = ReadReductions(reader, (ModelSource)sources[0], equations, version);
        if (reader.ReadBoolean())
            graph = ReadComposite(reader, [graph, .. sources[1..]], version);

        return new JobProgram(graph)
        {
            Version = version,
            Equations = equations,
            Equivalence = equivalence,
        };
    }

    // Formulas on an .aut file have no variables to refer to.
    private static Model ModelOf(Source source) => source.AsModel()?.Model ?? new Model();

    private static Sort SortOf(TransitionSystem side, int cell) => ModelOf(side.Sources[0]).Cells[cell].Domain.Sort;

    private static void WriteSource(BinaryWriter writer, Source source)
    {
        writer.Write(source is AutSource);
        if (source is not AutSource aut)
        {
            ModelFormat.Write(writer, source.AsModel()!);
            return;
        }

        writer.Numbers(aut.States, aut.ListedEdges!.Value, (long)aut.Seeds()[0][0]);
        writer.List(aut.Labels.Spellings, writer.Write);
    }

    private static Source ReadSource(BinaryReader reader, ProgramVersion version)
    {
        var isAut = reader.ReadBoolean();
        if (!isAut)
            return new ModelSource(ModelFormat.Read(reader, version));

        return new AutSource(
            states: reader.Number(),
            transitions: reader.Number(),
            initial: reader.Number(),
            labels: new ListedLabels(reader.List(reader.ReadString))
        );
    }

    private static void WriteReductions(BinaryWriter writer, JobProgram program)
    {
        var symmetry = program.Find<SymmetryReduction>();
        var kinds =
            (program.Find<PartialOrderReduction>() is null ? ReductionKinds.None : ReductionKinds.PartialOrder)
            | (symmetry is null ? ReductionKinds.None : ReductionKinds.Symmetry);

        writer.Write(kinds != ReductionKinds.None);
        if (kinds == ReductionKinds.None)
            return;

        writer.Number((long)kinds);
        writer.List(symmetry?.Pinned ?? [], value => writer.Number(value));
    }

    private static TransitionSystem ReadReductions(
        BinaryReader reader,
        ModelSource source,
        EquationSystem? equations,
        ProgramVersion version
    )
    {
        var kinds = (ReductionKinds)reader.Int();
        var pinned = reader.List(reader.Int);
        var colours = version >= ProgramVersion.Mended ? Colours.OfComponents : Colours.OfLinks;

        TransitionSystem graph = kinds.HasFlag(ReductionKinds.PartialOrder)
            ? new PartialOrderReduction(source, equations)
            : source;
        return kinds.HasFlag(ReductionKinds.Symmetry)
            ? new SymmetryReduction(graph, pinned) { Colours = colours }
            : graph;
    }

    private static void WriteComposite(BinaryWriter writer, CompositeSystem composite)
    {
        writer.List(composite.Contexts, context => WriteContext(writer, composite.Inner, context));
        writer.List(composite.Labels.SetLabels, writer.Write);
        writer.List(composite.Seeds(), seed => writer.List(seed, writer.Write));
    }

    private static CompositeSystem ReadComposite(
        BinaryReader reader,
        TransitionSystem[] sides,
        ProgramVersion version
    ) =>
        new(
            sides,
            contexts: reader.List(() => ReadContext(reader, sides, version)),
            setLabels: reader.List(reader.ReadString),
            seeds: _ => reader.List(() => reader.List(reader.ReadUInt64))
        );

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
        writer.Write(context.IsRoot);
    }

    private static Context ReadContext(BinaryReader reader, TransitionSystem[] sides, ProgramVersion version)
    {
        var side = reader.Int();
        CellUpdate ReadUpdate()
        {
            var cell = reader.Int();
            return new CellUpdate(cell, reader.ReadValue(SortOf(sides[side], cell)));
        }

        SetEdge ReadSet() => new(Number: reader.Int(), Updates: reader.List(ReadUpdate), Target: reader.Int());

        return new Context(side, Next: reader.OptionalIndex(), Sets: reader.List(ReadSet))
        {
            IsRoot = version >= ProgramVersion.Starts && reader.ReadBoolean(),
        };
    }
}
