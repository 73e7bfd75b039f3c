using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Aut;
using GlobalVars.Compiler.Composition;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Solving;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Compiler.Symmetry;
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
internal sealed class JobProgram
{
    private readonly Once<ulong[][]> _seeds;
    private readonly SpaceFactory?[] _spaces;
    private readonly EvidenceMap?[] _evidence = new EvidenceMap[(int)SearchGoal.Fault + 1];
    private readonly Lock _gate = new();
    private VariableMatch? _match;

    public JobProgram(TransitionSystem input)
        : this([input], () => [input.Initial()]) { }

    public JobProgram(LoweredModel input, Reductions reductions)
        : this([input], () => [reductions.Start]) => Reductions = reductions;

    /// <param name="match">That of the two sides, if it is known already.</param>
    public JobProgram(CompositeSystem composite, ulong[][] seeds, VariableMatch? match = null)
        : this(composite.Sides, () => seeds)
    {
        Composite = composite;
        _match = match;
    }

    private JobProgram(TransitionSystem[] sides, Func<ulong[][]> seeds)
    {
        Sides = sides;
        _seeds = new Once<ulong[][]>(() => DeepStack.Run(seeds));
        _spaces = Array.ConvertAll(sides, side => side is LoweredModel model ? new SpaceFactory(model) : null);
    }

    /// <summary>The format that it was read from.</summary>
    public ProgramVersion Version { get; init; } = ProgramVersion.Current;

    /// <summary>The one or two inputs.</summary>
    public TransitionSystem[] Sides { get; }

    /// <summary>Null if the graph is that of the only input as it is.</summary>
    public CompositeSystem? Composite { get; }

    /// <summary>The states of level 0. They need not differ.</summary>
    public ulong[][] Seeds => _seeds.Value;

    /// <summary>The initial state of the first input, or the representative of its class.</summary>
    public ulong[] Initial => Seeds[0];

    /// <summary>Null unless the job checks formulas.</summary>
    public EquationSystem? Equations { get; init; }

    /// <summary>Null unless the job compares or reduces.</summary>
    public Bisimilarity? Equivalence { get; init; }

    /// <summary>Null if the graph has every state and step.</summary>
    public Reductions? Reductions { get; }

    /// <summary>Whether a shortest path in its graph may be longer than one in the model.</summary>
    public bool MayLengthenPaths => Reductions?.Kinds.HasFlag(ReductionKinds.PartialOrder) == true;

    public StateShape Shape => Composite?.Shape ?? Sides[0].Shape;

    public LabelTable Labels => Composite?.Labels ?? Sides[0].Labels;

    /// <summary>The slower of its models' encodings. Null if it has only <c>.aut</c> files.</summary>
    public StateEncoding? Encoding =>
        Sides.Any(side => side is TermModel) ? StateEncoding.Terms
        : Sides.Any(side => side is PackedModel) ? StateEncoding.Packed
        : null;

    /// <summary>What a state takes. Where that varies, what the initial state takes.</summary>
    public int StateBits => Shape.IsVariable ? Initial.Length * BitString.WordBits : Shape.Bits;

    /// <summary>The word of a state at which its input's cells can be read.</summary>
    public int InnerOffset => Composite?.InnerOffset ?? 0;

    /// <summary>
    /// Whether any shard can expand any state. The edges of an <c>.aut</c> file are at the owner of their source only.
    /// </summary>
    public bool CanExpandAnywhere => !Sides.Any(side => side is AutSystem);

    /// <summary>Pairs the variables of the first and the last side, which must be models.</summary>
    public VariableMatch Match
    {
        get
        {
            lock (_gate)
                return _match ??= new VariableMatch(((LoweredModel)Sides[0]).Model, ((LoweredModel)Sides[^1]).Model);
        }
    }

    public static JobProgram FromBytes(byte[] bytes) => DeepStack.Run(() => ProgramFormat.Read(bytes));

    public byte[] ToBytes() => DeepStack.Run(() => ProgramFormat.Write(this));

    public EvidenceMap Evidence(SearchGoal goal)
    {
        lock (_gate)
            return _evidence[(int)goal] ??= new EvidenceMap(Equations!, goal);
    }

    /// <param name="spaceOfAut">Gives the next-state function of a side that is an <c>.aut</c> file.</param>
    public StateSpace NewSpace(Func<int, StateSpace> spaceOfAut)
    {
        StateSpace[] spaces = [.. _spaces.Select((factory, side) => factory?.NewSpace() ?? spaceOfAut(side))];
        return Composite?.NewSpace(spaces) ?? Reductions?.Around(spaces[0]) ?? spaces[0];
    }

    /// <summary>Null unless its states stand for their classes.</summary>
    public IdentityRestorer? NewRestorer() =>
        Reductions?.NewCanonicaliser() is { } canonicaliser
            ? new IdentityRestorer((PackedModel)Sides[0], _spaces[0]!.NewSpace(), canonicaliser)
            : null;

    /// <summary>
    /// For a check of a model: its claims, and a next-state function that makes them. The edges of <c>set</c> come
    /// after the steps, and make none.
    /// </summary>
    public (ClaimSpace Claims, StateSpace Space) NewClaimSpace()
    {
        var claims = _spaces[0]!.NewClaimSpace(Equations!.ClaimDetail);
        return (claims, Composite?.NewSpace([claims]) ?? claims);
    }

    public (int Side, ulong[] Inner) Unwrap(ulong[] state) => Composite?.Unwrap(state) ?? (0, state);
}
