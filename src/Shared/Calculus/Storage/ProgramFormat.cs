using GlobalVars.Calculus.Equivalence;
using GlobalVars.Calculus.Formats;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Storage;

/// <summary>The stored form of a job's program. Each writer stands beside its reader.</summary>
internal static class ProgramFormat
{
    private const int Version = 1;

    public static byte[] Write(JobProgram program)
    {
        using var bytes = new MemoryStream();
        using var w = new BinaryWriter(bytes);
        w.Number(Version);
        w.List(program.Sides, side => WriteSide(w, side));
        w.Optional(program.Equations, equations => WriteEquations(w, ModelOf(program.Sides), equations));
        w.Number((long?)program.Equivalence ?? -1);
        w.Optional(program.Composite, composite =>
        {
            w.List(composite.Contexts, context => WriteContext(w, context));
            w.List(composite.Labels.SetLabels, w.Write);
            w.List(program.Seeds, seed => w.List(seed, w.Write));
        });
        return bytes.ToArray();
    }

    public static JobProgram Read(byte[] bytes)
    {
        using var r = new BinaryReader(new MemoryStream(bytes));
        if (r.Number() is var version && version != Version)
            throw new InvalidDataException(
                $"the job's program has format {version}, from a newer gvc; upgrade to run it"
            );
        var sides = r.List(() => ReadSide(r));
        var equations = r.Optional(() => ReadEquations(r, ModelOf(sides)));
        var equivalence = r.Int() is >= 0 and var number ? (Bisimilarity?)number : null;
        return r.ReadBoolean()
            ? new JobProgram(
                new CompositeSystem(sides, r.List(() => ReadContext(r)), r.List(r.ReadString)),
                r.List(() => r.List(r.ReadUInt64))
            )
            {
                Equations = equations,
                Equivalence = equivalence,
            }
            : new JobProgram(sides[0]) { Equations = equations, Equivalence = equivalence };
    }

    private static Model ModelOf(TransitionSystem[] sides) => (sides[0] as LoweredModel)?.Model ?? new Model();

    private static void WriteSide(BinaryWriter w, TransitionSystem side)
    {
        w.Write(side is AutSystem);
        if (side is not AutSystem aut)
        {
            ModelFormat.Write(w, (LoweredModel)side);
            return;
        }
        w.Numbers(aut.States, aut.Transitions, (long)aut.Initial()[0]);
        w.List(aut.Labels.Spellings, w.Write);
    }

    private static TransitionSystem ReadSide(BinaryReader r) =>
        r.ReadBoolean()
            ? new AutSystem(r.Number(), r.Number(), r.Number(), new ListedLabels(r.List(r.ReadString)))
            : ModelFormat.Read(r);

    private static void WriteContext(BinaryWriter w, Context context)
    {
        w.Numbers(context.Side, context.Next);
        w.List(context.Sets, set =>
        {
            w.Number(set.Label);
            w.List(set.Updates, update => w.Numbers(update.Cell, update.Value));
            w.Number(set.Target);
        });
    }

    private static Context ReadContext(BinaryReader r) =>
        new(
            r.Int(),
            r.Int(),
            r.List(() => new SetEdge(r.Int(), r.List(() => new CellUpdate(r.Int(), r.Number())), r.Int()))
        );

    private static void WriteEquations(BinaryWriter w, Model model, EquationSystem system)
    {
        w.List(system.Nodes, node =>
        {
            w.Number((long)node.Kind);
            w.List(node.Operands, operand => w.Number(operand));
            w.Numbers(node.Symbol, node.Anchor);
        });
        w.List(system.Atoms, new TermWriter(w, model).Write);
        w.List(system.LabelSets, pattern => WritePattern(w, pattern));
        w.List(system.Properties, property =>
        {
            w.Write(property.Name);
            w.Number(property.Root);
        });
    }

    private static EquationSystem ReadEquations(BinaryReader r, Model model) =>
        new(
            r.List(() => new Equation((NodeKind)r.Int(), r.List(r.Int), r.Int(), r.Int())),
            r.List(new TermReader(r, model).Expr),
            r.List(() => ReadPattern(r)),
            r.List(() => (r.ReadString(), r.Int()))
        );

    private static void WritePattern(BinaryWriter w, LabelPattern pattern)
    {
        w.Number((long)pattern.Kind);
        w.List(pattern.Operands, operand => WritePattern(w, operand));
        w.Optional(pattern.Name, w.Write);
        w.Optional(pattern.Parts, parts => w.List(parts, part => w.Optional(part, w.Write)));
        w.Optional(pattern.Value, w.Write);
    }

    private static LabelPattern ReadPattern(BinaryReader r) =>
        new(
            (PatternKind)r.Int(),
            r.List(() => ReadPattern(r)),
            r.Optional(r.ReadString),
            r.Optional(() => r.List(() => r.Optional(r.ReadString))),
            r.Optional(r.ReadString)
        );
}
