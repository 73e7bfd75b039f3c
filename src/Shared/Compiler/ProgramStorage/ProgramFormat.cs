using System.Diagnostics;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Aut;
using GlobalVars.Compiler.Composition;
using GlobalVars.Compiler.Coverage;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.PartialOrder;
using GlobalVars.Compiler.Products;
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
        writer.Optional(program.Find<Product>(), product => WriteProduct(writer, product));
        WriteReductions(writer, program);
        writer.Optional(program.Find<CompositeSystem>(), composite => WriteComposite(writer, composite));
        writer.List(program.Columns, column =>
        {
            writer.Write(column.Text);
            new TermWriter(writer, ModelOf(program.Sources[0])).Write(column.Value);
        });
        writer.Optional(program.Coverage, plan => WriteCoverage(writer, plan));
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

        var hasProduct = version >= ProgramVersion.Starts && reader.ReadBoolean();
        var plan = new WrapperPlan(equations, hasProduct ? ReadProduct(reader, sources[0], equations!, version) : null);
        if (version >= ProgramVersion.Reductions && reader.ReadBoolean())
            plan = ReadReductions(reader, plan, version);

        var graph = plan.Around(sources[0]);
        if (reader.ReadBoolean())
            graph = ReadComposite(reader, [graph, .. sources[1..]], version);

        TraceColumn ReadColumn() =>
            new(reader.ReadString(), new TermReader(reader, ModelOf(sources[0]), version).Expr());
        var hasReasons = version >= ProgramVersion.Reasons;
        return new JobProgram(graph)
        {
            Version = version,
            Equations = equations,
            Equivalence = equivalence,
            Columns = hasReasons ? reader.List(ReadColumn) : [],
            Coverage = hasReasons ? reader.Optional(() => ReadCoverage(reader, sources[0].AsModel()!)) : null,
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

    private static void WriteCoverage(BinaryWriter writer, CoveragePlan plan)
    {
        void WriteCounters(int[] counters) => writer.List(counters, counter => writer.Number(counter));

        WriteCounters(plan.Counters);
        writer.List(plan.OfRules, WriteCounters);
    }

    private static CoveragePlan ReadCoverage(BinaryReader reader, LoweredModel model) =>
        new(model, counters: reader.List(reader.Int), ofRules: reader.List(() => reader.List(reader.Int)));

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

    private static WrapperPlan ReadReductions(BinaryReader reader, WrapperPlan plan, ProgramVersion version) =>
        plan with
        {
            Reductions = (ReductionKinds)reader.Int(),
            Pinned = reader.List(reader.Int),
            Colours = version >= ProgramVersion.Mended ? Colours.OfComponents : Colours.OfLinks,
        };

    private static void WriteProduct(BinaryWriter writer, Product product)
    {
        writer.List(product.Watchers, watcher => WatcherFormat.Write(writer, product.Sources[0], watcher));
        writer.Numbers((long)product.Plan.Own, (long)product.Plan.Idle);
    }

    private static ProductPlan ReadProduct(
        BinaryReader reader,
        Source source,
        EquationSystem system,
        ProgramVersion version
    ) =>
        new(
            reader.List(() => WatcherFormat.Read(reader, source, system, version)),
            (OwnGraph)reader.Int(),
            (IdleSteps)reader.Int()
        );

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
