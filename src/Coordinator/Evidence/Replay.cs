using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Products;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Evidence;

/// <summary>A walk in words.</summary>
/// <param name="Last">Null for an <c>.aut</c> file, whose states are just numbers.</param>
internal sealed record Narrative(List<string> Labels, List<TraceStep> Steps, StateView? Last);

/// <summary>
/// Replays what the compiled code found on the literal SOS, and puts it into words. A walk that the SOS denies is never
/// shown. Walks are those of a source, unless a parameter says otherwise.
/// </summary>
internal sealed class Replay(JobProgram program)
{
    public const string RootCaption = "root";

    private readonly Dictionary<int, ModelReplay> _modelsBySide = [];

    private bool? Shortest => program.Graph.KeepsShortestPaths ? null : false;

    /// <summary>A state of the job's graph, as a drawing shows it.</summary>
    public string Caption(ulong[] inGraph)
    {
        if (program.Graph.IsRoot(inGraph))
            return RootCaption;

        var (side, state) = program.Graph.Unwrap(inGraph);
        return DeepStack.Run(() => ModelOf(side)?.Print(state) ?? $"{state[0]}");
    }

    /// <summary>The cells of a state of the first source, which must be a model.</summary>
    public IEnumerable<(string Cell, string Value)> ValuesIn(ulong[] state) => ModelOf(side: 0)!.ValuesIn(state);

    private Narrative Describe(Walk walk) =>
        DeepStack.Run(() =>
        {
            var labels = walk.Labels.ConvertAll(Spell);
            if (ModelOf(walk.Side) is not { } model)
                return DescribeAut(walk, labels);

            var (steps, last) = model.Follow(walk, labels);
            return new Narrative(labels, steps, model.View(last));
        });

    /// <summary>A verdict with a walk of the real model as its evidence.</summary>
    /// <param name="isInDoubt">Whether the unexplored part of the graph may have a shorter one.</param>
    public PropertyResult Explain(PropertyResult verdict, Walk walk, bool isInDoubt)
    {
        var (labels, steps, last) = Describe(walk);
        var stem = walk.LoopStart ?? labels.Count;
        return verdict with
        {
            Initial = InitialOf(walk),
            Trace = labels[..stem],
            Loop = walk.LoopStart is null ? null : labels[stem..],
            Steps = steps,
            State = last,
            Shortest = isInDoubt ? false : Shortest,
        };
    }

    /// <summary>The label of a step of the first model, as the job's own graph has it.</summary>
    public static LabelId LabelOf(JobProgram program, Configuration source, Derivation step)
    {
        var label = program.Sources[0].AsModel()!.Labels.Encode(step.Label);
        return program.Find<Product>() is { Plan.Idle: IdleSteps.Flavoured } product && step.Target().Equals(source)
            ? product.Labels.Idle(label)
            : label;
    }

    /// <summary>Goes through the states of a walk. For an <c>.aut</c> file it visits none.</summary>
    public void Visit(Walk walk, Action<Station> visit) =>
        DeepStack.Run(() => ModelOf(walk.Side)?.Follow(walk, walk.Labels.ConvertAll(Spell), visit));

    /// <summary>
    /// The error that the last state of the walk evaluates, in its steps, its watcher or the given atom.
    /// </summary>
    public JobError Error(Walk inGraph, Expr? atom = null) =>
        DeepStack.Run(() =>
        {
            var walk = program.Graph.Unwrap(inGraph);
            var model = ModelOf(walk.Side)!;
            var labels = walk.Labels.ConvertAll(Spell);
            var (steps, last) = model.Follow(walk, labels);

            var fault = walk.Ending is { } ending
                ? FaultOfWatcher(walk, ending)
                : model.FaultIn(
                    last,
                    atom is null ? null : FaultyAtom([atom, .. program.Equations!.Atoms], last.Valuation)
                );
            var error = JobError.From(new ModelException([fault with { Message = fault.Message + BlameOnSets(walk) }]));
            return error with
            {
                Initial = InitialOf(walk),
                Trace = labels,
                Shortest = Shortest,
                Steps = steps,
                State = model.View(last),
            };
        });

    // Under stateless bisimilarity, the right side may start with a valuation that is not its own.
    private InitialView? InitialOf(Walk walk) =>
        DeepStack.Run(() =>
        {
            var seeds = program.Sources[walk.Side].Seeds();
            var choice = Array.FindIndex(seeds, seed => seed.SequenceEqual(walk.States[0]));
            if (seeds.Length == 1 || choice < 0)
                return null;

            var view = ModelOf(walk.Side)!.ViewOfInitial(seeds[choice]);
            return new InitialView(view.Process, view.Valuation, choice) { Shown = view.Shown };
        });

    // What fails in a representative is another instance of a quantifier than what fails in the real state.
    private static Expr FaultyAtom(Expr[] suspects, Datum[] valuation) =>
        suspects.FirstOrDefault(
            atom => !atom.ReadsNextState && new Evaluation(valuation).TryOf(atom) is null,
            suspects[0]
        );

    private Diagnostic FaultOfWatcher(Walk walk, Ending ending)
    {
        var model = program.Sources[0].AsModel()!;
        var last = model.Decode(walk.Last).Valuation;
        var isAcrossStep = ending.Fault!.ReadsNextState && !ending.IsAtRest;
        var values = new Evaluation([.. isAcrossStep ? model.Decode(walk.States[^2]).Valuation : last, .. last]);
        try
        {
            foreach (var e in program.Find<Product>()!.Watchers[ending.Watcher].Expressions.Prepend(ending.Fault))
                values.Of(e);
        }
        catch (ModelException e)
        {
            return e.Diagnostics[0];
        }

        throw new InvalidOperationException("A watcher met a run-time error that the semantics does not have.");
    }

    private string Spell(LabelId label)
    {
        WorkBudget.Check();
        return program.Labels.Spell(label);
    }

    // An .aut file has no semantics beyond its edges.
    private Narrative DescribeAut(Walk walk, List<string> labels)
    {
        TraceStep StepAt(int i)
        {
            var change = new Change("state", $"{walk.States[i][0]}", $"{walk.States[i + 1][0]}");
            return new TraceStep(i + 1, labels[i], Component: null, [change], Choice: null);
        }

        var detailed = Enumerable.Range(0, walk.Length).Where(i => TraceStep.IsDetailed(i, walk.Length));
        return new Narrative(labels, [.. detailed.Select(StepAt)], Last: null);
    }

    // The model by itself may never come to that state, which the user should be told.
    private string BlameOnSets(Walk walk)
    {
        var sets = walk.Labels.Where(program.Labels.IsSetEdge).Select(program.Labels.Spell).Distinct().ToList();
        if (sets.Count == 0)
            return "";

        var why = program.Equivalence is null ? "" : "; stateless bisimilarity tries every valuation";
        return $", in a state that {string.Join(" and ", sets)} led to{why}";
    }

    // Null for an .aut file.
    private ModelReplay? ModelOf(int side)
    {
        if (program.Sources[side].AsModel() is not { } model)
            return null;

        if (!_modelsBySide.TryGetValue(side, out var replay))
        {
            replay = new ModelReplay(program, model);
            _modelsBySide[side] = replay;
        }

        return replay;
    }
}
