using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Composition;
using GlobalVars.Compiler.Coverage;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Solving;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.Programs;

/// <summary>Their words are in results and in the store.</summary>
internal enum StateEncoding
{
    Packed,
    Terms,
}

/// <summary>
/// Everything that a job runs from. It is stored with the job and sent to every worker. The shards of a worker share
/// one, and with it all that is worked out from it.
/// </summary>
internal sealed class JobProgram(TransitionSystem graph)
{
    private readonly Once<ulong[][]> _seeds = new(() => DeepStack.Run(graph.Seeds));
    private readonly Once<ValuationReader> _valuations = new(() => new ValuationReader(graph));
    private readonly EvidenceMap?[] _evidence = new EvidenceMap[(int)SearchGoal.Fault + 1];
    private readonly Lock _gate = new();

    /// <summary>The format that it was read from.</summary>
    public ProgramVersion Version { get; init; } = ProgramVersion.Current;

    /// <summary>The sources within all their wrappers.</summary>
    public TransitionSystem Graph => graph;

    /// <summary>Null unless the job checks formulas.</summary>
    public EquationSystem? Equations { get; init; }

    /// <summary>Null unless the job compares or reduces.</summary>
    public Bisimilarity? Equivalence { get; init; }

    /// <summary>Of the first source, which is then a model.</summary>
    public TraceColumn[] Columns { get; set; } = [];

    /// <summary>Null unless the job counts how often each step of the text is taken.</summary>
    public CoveragePlan? Coverage { get; set; }

    public Source[] Sources { get; } = graph.Sources;

    public StateShape Shape { get; } = graph.Shape;

    public LabelTable Labels { get; } = graph.Labels;

    /// <inheritdoc cref="TransitionSystem.Seeds"/>
    public ulong[][] Seeds => _seeds.Value;

    /// <summary>The first of the <see cref="Seeds"/>.</summary>
    public ulong[] Initial => Seeds[0];

    /// <summary>Whether the first source has, whatever the wrappers make of them.</summary>
    public bool HasSeveralInitialStates => DeepStack.Run(() => Sources[0].HasSeveralSeeds);

    /// <summary>Only if the sources are models with the same variables.</summary>
    public ValuationReader Valuations => _valuations.Value;

    /// <summary>See <see cref="TransitionSystem.OwnerBits"/>.</summary>
    public ulong OwnerBits => graph.OwnerBits;

    /// <summary>Whether any shard can expand any state. Listed edges are at the owner of their state only.</summary>
    public bool CanExpandAnywhere => Sources.All(source => source.ListedEdges is null);

    public IEnumerable<LoweredModel> Models => Sources.Select(source => source.AsModel()).OfType<LoweredModel>();

    /// <summary>The slower of its models' encodings. Null if it has no model.</summary>
    public StateEncoding? Encoding =>
        Models.Max(model => (StateEncoding?)(model is TermModel ? StateEncoding.Terms : StateEncoding.Packed));

    /// <summary>What a state takes. Where that varies, what the initial state takes.</summary>
    public int StateBits => Shape.IsVariable ? Initial.Length * BitString.WordBits : Shape.Bits;

    /// <summary>Null if the graph has no wrapper of this kind.</summary>
    public T? Find<T>()
        where T : Wrapper => graph.Wrappers.OfType<T>().SingleOrDefault();

    public EvidenceMap Evidence(SearchGoal goal)
    {
        lock (_gate)
            return _evidence[(int)goal] ??= new EvidenceMap(Equations!, goal);
    }

    /// <summary>
    /// Null unless reaching a goal decides the prop. To hold, it would have to be reached from each seed.
    /// </summary>
    public Reachability? ReachabilityOf(PropertyRoot property) =>
        Reachability.Of(Equations!, property, Evidence) is { } question && (!question.Verdict || Seeds.Length == 1)
            ? question
            : null;

    /// <param name="ofListed">Gives the next-state function of a source that has listed edges.</param>
    /// <param name="counter">Only with <see cref="Coverage"/>, and for its marks.</param>
    public StateSpace NewSpace(Func<Source, StateSpace> ofListed, StepCounter? counter = null)
    {
        StateSpace OfSource(Source source) =>
            source.ListedEdges is null ? source.NewOwnSpace(counter) : ofListed(source);

        return graph.NewSpace(new SpaceRequest(OfSource) { Counter = counter });
    }

    /// <summary>
    /// For a check of a model: its claims, and the same wrappers around the function that makes them. The edges of
    /// <c>set</c> come after the steps, and make none.
    /// </summary>
    public (ClaimSpace Claims, StateSpace Space) NewClaimSpace()
    {
        var claims = Sources[0].NewClaimSpace(Equations!.ClaimDetail);
        return (claims, graph.NewSpace(new SpaceRequest(_ => claims) { Claims = claims }));
    }
}
