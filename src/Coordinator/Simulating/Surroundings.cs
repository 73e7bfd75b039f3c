using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.PartialOrder;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Output;

namespace GlobalVars.Coordinator.Simulating;

/// <param name="Paths">They are in the answer however far they lead.</param>
/// <param name="Por">Whether to leave out the steps that the job's partial-order reduction does.</param>
internal sealed record GraphRequest(IReadOnlyList<IReadOnlyList<SimulatorMove>?>? Paths, bool Por = false);

/// <summary>A model's graph, or the part of it that is nearest to its initial state.</summary>
/// <param name="Expanded">So many of the first states have all their transitions listed.</param>
/// <param name="Faulty">The states that evaluate a run-time error.</param>
/// <param name="Paths">The states along each path that was asked for, from the initial one on.</param>
internal sealed record ModelGraph(
    List<string> States,
    List<GraphEdge> Transitions,
    int Expanded,
    List<int> Faulty,
    List<List<int>> Paths,
    bool IsWhole
) : GraphView(States, Transitions)
{
    /// <summary>True if state 0 is a root, whose choices are the initial states.</summary>
    public bool? HasRoot { get; init; }

    /// <summary>The states that have no step, among the later ones too.</summary>
    public required List<int> Deadlocks { get; init; }
}

/// <summary>The simulator's view from above: all steps from the initial state on, by the literal SOS.</summary>
internal sealed class Surroundings
{
    private const int LongestCaption = 2000;

    // A model that forks can double its term with every step.
    private const int LargestTerm = 100_000;

    // Of one state. Several may be one transition, so this is well above what any picture has.
    private const int MostDerivations = 200_000;

    // A part of a large graph is shown for its shape, which more states would hide.
    private static readonly PictureLimit OfPart = PictureLimit.Svg;

    // A model with several initial states has variables, so this is none of its states.
    private static readonly Configuration Root = new(Term.Delta, Valuation: []);

    private readonly bool _hasRoot;
    private readonly Model _model;
    private readonly Term _start;
    private readonly Sos _sos;
    private readonly Narrator _narrator;
    private readonly OrderedDictionary<Configuration, int> _numbers = [];
    private readonly List<GraphEdge> _edges = [];
    private readonly HashSet<GraphEdge> _listed = [];
    private readonly SortedSet<int> _faulty = [];
    private readonly KeptSteps? _kept;
    private int _expanded;

    private Surroundings(JobProgram program, GraphRequest request)
    {
        var lowered = program.Models.First();
        var (model, start) = (lowered.Model, lowered.Start);
        _kept = request.Por && program.Find<PartialOrderReduction>() is { } reduction ? new KeptSteps(reduction) : null;
        _model = model;
        _start = start;
        _sos = new Sos(model);
        _narrator = new Narrator(model, _sos.Unfolder);
        _hasRoot = InitialValuations.AreSeveral(model);
        NumberOf(_hasRoot ? Root : _sos.Initial(start));
    }

    public static ModelGraph Of(JobProgram program, GraphRequest request)
    {
        var graph = new Surroundings(program, request);
        var isWhole = graph.TryExpandAll(PictureLimit.Json);
        if (!isWhole)
        {
            graph = new Surroundings(program, request);
            graph.TryExpandAll(OfPart);
        }

        List<List<int>> paths = [.. (request.Paths ?? []).Select(graph.Add)];
        var deadlocks = graph.FindEnds();
        return new ModelGraph(
            [.. graph._numbers.Keys.Select(graph.CaptionOf)],
            graph._edges,
            graph._expanded,
            [.. graph._faulty],
            paths,
            isWhole
        )
        {
            HasRoot = graph._hasRoot ? true : null,
            Deadlocks = deadlocks,
        };
    }

    // Breadth-first. It stops before a state whose steps would pass the limit.
    private bool TryExpandAll(PictureLimit limit)
    {
        for (; _expanded < _numbers.Count; _expanded++)
        {
            WorkBudget.Check();
            if (StepsOf(_expanded) is not { } all)
                return false;

            var kept = _hasRoot && _expanded == 0 ? null : _kept?.Of(_numbers.GetAt(_expanded).Key);
            var steps = all.FindAll(step => kept?.Contains(step) != false);
            var newStates = steps.Select(step => step.Target).Distinct().Count(target => !_numbers.ContainsKey(target));
            var hasGrownWild = steps.Exists(step => step.Target.Process.Size > LargestTerm);
            if (hasGrownWild || !limit.Fits(_numbers.Count + newStates, _edges.Count + steps.Distinct().Count()))
                return false;

            foreach (var (choice, (label, target)) in all.Index().Where(step => kept?.Contains(step.Item) != false))
                AddEdge(new GraphEdge(_expanded, label, NumberOf(target)), choice);
        }

        return true;
    }

    // Returns the deadlocks, and notes the errors. A trace may end in a state whose steps are not listed.
    private List<int> FindEnds()
    {
        var moving = _edges.Where(edge => edge.Choice is not null).Select(edge => (int)edge.From).ToHashSet();
        return
        [
            .. Enumerable
                .Range(0, _numbers.Count)
                .Where(state => !moving.Contains(state) && StepsOf(state) is [] && !_faulty.Contains(state)),
        ];
    }

    // Null if they are far too many to show.
    private List<(string Label, Configuration Target)>? StepsOf(int state)
    {
        if (_hasRoot && state == 0)
        {
            var initial = _sos.InitialStates(_start).Take(PictureLimit.Json.States);
            return [.. initial.Select(each => (Label.Tau.Spell(_model), each))];
        }

        try
        {
            var steps = _sos.Steps(_numbers.GetAt(state).Key);
            return steps.Count <= MostDerivations
                ? [.. steps.Select(step => (step.Label.Spell(_model), step.Target()))]
                : null;
        }
        catch (ModelException)
        {
            _faulty.Add(state);
            return [];
        }
    }

    private List<int> Add(IReadOnlyList<SimulatorMove>? path)
    {
        List<int> states = _hasRoot ? [0] : [];
        foreach (var (label, choice, state) in Simulator.Follow(_model, _start, path))
        {
            _narrator.Learn(state.Process);
            states.Add(NumberOf(state));
            if (states.Count > 1)
                AddEdge(new GraphEdge(states[^2], label, states[^1]), choice);
        }

        return states;
    }

    private void AddEdge(GraphEdge edge, int? choice)
    {
        if (_listed.Add(edge))
            _edges.Add(edge with { Choice = choice });
    }

    private int NumberOf(Configuration state)
    {
        _numbers.TryAdd(state, _numbers.Count);
        return _numbers[state];
    }

    private string CaptionOf(Configuration state)
    {
        var caption = ReferenceEquals(state, Root)
            ? Replay.RootCaption
            : _narrator.Print(state, mostCells: LongestCaption);
        return caption.Length <= LongestCaption ? caption : caption[..LongestCaption] + "…";
    }
}
