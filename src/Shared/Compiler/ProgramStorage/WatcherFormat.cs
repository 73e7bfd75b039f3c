using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Temporal;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Products;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.ProgramStorage;

/// <summary>The stored form of a product's watchers. Each writer stands beside its reader.</summary>
internal static class WatcherFormat
{
    private enum Kind
    {
        Ltl,
        Refinement,
        Preorder,
    }

    public static void Write(BinaryWriter writer, Source source, Watcher watcher)
    {
        if (watcher is LtlWatcher ltl)
            WriteLtl(writer, ltl.Question);
        else if (watcher is RefinementWatcher refinement)
            WriteRefinement(writer, source.AsModel()!.Model, refinement);
        else
            WritePreorder(writer, (PreorderWatcher)watcher);
    }

    public static Watcher Read(BinaryReader reader, Source source, EquationSystem system, ProgramVersion version) =>
        (Kind)reader.Int() switch
        {
            Kind.Ltl => new LtlWatcher(source, system, ReadLtl(reader)),
            Kind.Refinement => ReadRefinement(reader, source.AsModel()!, version),
            Kind.Preorder => ReadPreorder(reader, source),
        };

    private static void WriteLtl(BinaryWriter writer, Question.Paths question)
    {
        void WriteMove(AutomatonMove move)
        {
            writer.OptionalIndex(move.Target);
            writer.Number(move.Guard.Node);
            writer.List(move.Marks, mark => writer.Number(mark.Node));
        }

        void WriteState(AutomatonState state)
        {
            writer.Numbers(state.Accepts.Node, state.AcceptsEnd.Node);
            writer.List(state.Moves, WriteMove);
            writer.Write(state.IsRecurrent);
        }

        var (letters, nodes, states) = question.Automaton;
        writer.Number((long)Kind.Ltl);
        writer.List(letters, letter => writer.Numbers((long)letter.Kind, letter.Number));
        writer.List(nodes, node => writer.Numbers(node.Letter, node.IfFalse.Node, node.IfTrue.Node));
        writer.List(states, WriteState);
        writer.Number(question.Due);
        writer.Write(question.IsChanging);
    }

    private static Question.Paths ReadLtl(BinaryReader reader)
    {
        Guard ReadGuard() => new(reader.Int());
        AutomatonMove ReadMove() => new(Target: reader.OptionalIndex(), ReadGuard(), Marks: reader.List(ReadGuard));
        AutomatonState ReadState() =>
            new(
                Accepts: ReadGuard(),
                AcceptsEnd: ReadGuard(),
                reader.List(ReadMove),
                IsRecurrent: reader.ReadBoolean()
            );

        var automaton = new Automaton(
            reader.List(() => new Letter((LetterKind)reader.Int(), reader.Int())),
            reader.List(() => new GuardNode(reader.Int(), IfFalse: ReadGuard(), IfTrue: ReadGuard())),
            reader.List(ReadState)
        );
        return new Question.Paths(automaton, Due: reader.Int(), IsChanging: reader.ReadBoolean());
    }

    private static void WriteRefinement(BinaryWriter writer, Model model, RefinementWatcher watcher)
    {
        var observations = watcher.Observations;
        writer.Number((long)Kind.Refinement);
        writer.Write(watcher.File);
        writer.List(watcher.Expressions, new TermWriter(writer, model).Write);
        SignatureFormat.Write(writer, observations.Specification);
        writer.List(observations.Variables, variable => writer.Number(variable.Index));
        writer.Number(observations.Rows.Count);
        for (var row = 0; row < observations.Rows.Count; row++)
            writer.List(observations.Rows[row].ToArray(), word => writer.Write7BitEncodedInt64((long)word));

        WriteGraph(writer, watcher.Table);
    }

    private static RefinementWatcher ReadRefinement(BinaryReader reader, LoweredModel model, ProgramVersion version)
    {
        var file = reader.ReadString();
        var values = reader.List(new TermReader(reader, model.Model, version).Expr);
        var specification = SignatureFormat.Read(reader, version);
        var observations = new Observations(specification, reader.List(() => specification.Variables[reader.Int()]));
        reader.ForEach(() => observations.Rows.Add(reader.List(() => (ulong)reader.Read7BitEncodedInt64())));
        return new RefinementWatcher(model, file, values, observations, ReadGraph(reader));
    }

    private static void WritePreorder(BinaryWriter writer, PreorderWatcher watcher)
    {
        void WriteNumbers(IReadOnlyCollection<int> numbers) => writer.List(numbers, number => writer.Number(number));

        var (graph, acceptances, divergent) = watcher.Form;
        writer.Numbers((long)Kind.Preorder, (long)watcher.Preorder);
        WriteGraph(writer, graph);
        writer.List(acceptances, ofNode => writer.List(ofNode, WriteNumbers));
        WriteNumbers(divergent);
        writer.List(watcher.Spellings, writer.Write);
        writer.Write(watcher.HasRoot);
    }

    private static PreorderWatcher ReadPreorder(BinaryReader reader, Source source)
    {
        int[] ReadNumbers() => reader.List(reader.Int);

        var preorder = (Preorder)reader.Int();
        var form = new NormalForm(ReadGraph(reader), reader.List(() => reader.List(ReadNumbers)), [.. ReadNumbers()]);
        return new PreorderWatcher(
            source,
            preorder,
            form,
            reader.List(reader.ReadString),
            hasRoot: reader.ReadBoolean()
        );
    }

    private static void WriteGraph(BinaryWriter writer, HeldGraph graph)
    {
        writer.Number(graph.States);
        for (var state = 0; state < graph.States; state++)
        {
            writer.Number(graph[state].Length);
            foreach (var edge in graph[state])
                writer.Numbers(edge.Label, edge.Target);
        }
    }

    private static HeldGraph ReadGraph(BinaryReader reader)
    {
        var graph = new HeldGraph();
        void ReadEdge() => graph.Add(new Edge(label: reader.Int(), target: reader.Int()));
        reader.ForEach(() =>
        {
            reader.ForEach(ReadEdge);
            graph.EndState();
        });
        return graph;
    }
}
