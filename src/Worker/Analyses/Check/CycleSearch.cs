using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Solving;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>Which states have the high priorities in a pass.</summary>
internal enum Priorities
{
    Random,
    EarliestFirst,
}

/// <summary>
/// A shard's part in finding the states that lie on fair cycles, for one equation.
/// <para>
/// Every candidate has a <i>priority</i> of its own. Each pass colours it with the highest that it can reach within its
/// class, and the colours become the classes. A class then has one <i>root</i>, whose priority it is.
/// All its states lead to the root, so what the root can reach in it is the root's strongly connected component.
/// </para>
/// <para>
/// Next the <see cref="FairConditions"/> that can be met flow backwards within the classes (Emerson and Lei). A state
/// that cannot meet what it must lies on no fair cycle. If a root can meet all that any state that it reaches asks for,
/// its component is fair. So each class loses a state in each pass. With pseudo-random priorities the classes shrink as
/// the parts in quicksort do, however long a chain of components is. Mostly they shrink faster if the earliest states
/// have the highest, since a component seldom leads to an earlier state than its own first.
/// </para>
/// <para>
/// A checkpoint holds the candidates and what is found, in the <see cref="Solution"/>. A restore starts from one class.
/// </para>
/// </summary>
internal sealed class CycleSearch
{
    private const ulong NoClass = 0;
    private const ulong FirstClass = 1;
    private const int SliceWords = 256;

    private readonly Equation _equation;
    private readonly int _priorityBits;
    private readonly NativeArray<ulong> _answer;
    private readonly NativeArray<ulong> _doomed;
    private readonly NativeArray<ulong> _unfairRoots;

    public CycleSearch(Arena arena, Problem problem, ShardContext shard, StartCycles command)
    {
        var (id, approximation, claims) = command;
        var solution = problem.Solution;
        _equation = problem.System[id];
        _answer = solution.Of(id, approximation);
        _doomed = arena.Allocate<ulong>(solution.Words);
        _unfairRoots = arena.Allocate<ulong>(solution.Words);

        var fairness = problem.System.Assumptions[_equation.Fairness];
        Problem = problem;
        LoopEquations = _equation.LoopEquations!.Value;
        Edges = shard.Links.ByLabel;
        Steps = problem.Observations.LabelsOf(id);
        Conditions = new FairConditions(problem.System, fairness, shard.Program.Labels, claims);
        Claims = fairness.Justness.Length > 0 ? shard.Links.Claims : null;
        Candidates = solution.Of(LoopEquations.Goal, approximation);
        Marked = arena.Allocate<ulong>(solution.Words);

        // A priority is a global id plus one, scrambled. A value is a priority, or a word of the conditions.
        _priorityBits = Edges.Format.SourceBits + 1;
        var conditionBits = Math.Min(Conditions.Count, BitString.WordBits);
        var valueWidth = FixedWidth.ForBits(Math.Max(_priorityBits, conditionBits));
        Placings = new Placings(
            arena,
            solution.States,
            new PlacingFormat(FixedWidth.ForBits(_priorityBits), valueWidth)
        );
        Queue = new StateQueue(arena, solution.Words);
        Due = Conditions.ByWord(_ => new NarrowArray(arena, solution.States, (long)BitString.Mask(conditionBits)));
        ClaimsMade = Conditions.ByWord(word =>
            Claims?.Unions(arena, claim => Conditions.MadeBy(claim, word)) ?? default
        );
        ClaimsMet = Conditions.ByWord(word => Claims?.Unions(arena, claim => Conditions.MetBy(claim, word)) ?? default);
    }

    public Problem Problem { get; }

    public Graph Graph => Problem.Graph;

    public LoopEquations LoopEquations { get; }

    public InEdges<LabelTag> Edges { get; }

    /// <summary>Those that a cycle may take.</summary>
    public LabelFilter Steps { get; }

    public FairConditions Conditions { get; }

    /// <summary>Null unless justness is assumed.</summary>
    public ClaimSets? Claims { get; }

    public NativeArray<ulong> Candidates { get; private set; }

    /// <summary>Of this pass.</summary>
    public Priorities Priorities { get; set; }

    /// <summary>The fair components of this pass.</summary>
    public NativeArray<ulong> Marked { get; }

    public Placings Placings { get; }

    /// <summary>Empty between rounds.</summary>
    public StateQueue Queue { get; }

    /// <summary>By word of the conditions, and then by state.</summary>
    public NarrowArray[] Due { get; }

    /// <summary>By word of the conditions, and then by set of claims. So is the next.</summary>
    public NativeArray<ulong>[] ClaimsMade { get; }

    public NativeArray<ulong>[] ClaimsMet { get; }

    /// <param name="table">Not allocated if claims do not matter.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong BitsOf(NativeArray<ulong> table, ClaimSetId claims) =>
        table.IsAllocated ? table[claims.Value] : 0;

    /// <summary>
    /// The bits of an equation that asks for cycles, or of its operand, as they are for one that says there is a cycle.
    /// </summary>
    public static ulong AsForCycle(Equation equation, ulong bits) =>
        equation.Kind == EquationKind.FairCycle ? bits : ~bits;

    /// <summary>Different for all states, and never zero: each step of mixing is one to one, and keeps zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong PriorityOf(StateId state)
    {
        var id = Graph.Sharding.Global(Graph.Self, state).Value;
        var highest = BitString.Mask(_priorityBits);
        if (Priorities == Priorities.EarliestFirst)
            return highest - id;

        var half = (_priorityBits + 1) / 2;
        var mixed = ((id + 1) * StateHash.GoldenRatio) & highest;
        mixed = ((mixed ^ (mixed >> half)) * StateHash.GoldenRatio) & highest;
        return ((mixed ^ (mixed >> half)) * StateHash.GoldenRatio) & highest;
    }

    /// <summary>The priority that has the same rank as a word has among all words.</summary>
    public ulong PriorityLike(ulong word) => word >> (BitString.WordBits - _priorityBits);

    /// <summary>What a state meets by not having it due.</summary>
    public ulong MetBy(StateId state, int word) => ~DueIn(state, word) & Conditions.Required[word];

    public ulong DueIn(StateId state, int word) => (ulong)Due[word][state.Value] | Conditions.AlwaysDue[word];

    public bool IsFairRoot(StateId state) =>
        Placings[state].Class == PriorityOf(state) && !Bits.Contains(_unfairRoots, state);

    public Round Start()
    {
        Action<StateId> enter = state => Placings.SetClass(state, FirstClass);
        return Counting((word, states) => ForEach(word, states, enter));
    }

    /// <summary>The candidates of a loop search are the bits of its start, so that a search keeps to them.</summary>
    public Round StartLoopSearch()
    {
        Candidates = Problem.Solution.Of(LoopEquations.Start, Approximation.Under);
        for (var word = 0L; word < Candidates.Length; word++)
            Candidates[word] = AsForCycle(_equation, _answer[word]) & Problem.Solution.StatesIn(word);

        return Start();
    }

    public Round SplitClasses() =>
        OverCandidates(state =>
        {
            var colour = Placings[state].Value;
            Placings.SetClass(state, colour);
            if (colour == NoClass)
                Candidates[Bits.WordOf(state)] &= ~Bits.Only(state);
        });

    public Round StartConditions(int word) =>
        OverCandidates(state =>
            Placings.SetValue(state, MetBy(state, word) | ((DueIn(state, word) & Conditions.Strong[word]) << 1))
        );

    public Round Judge(int word) =>
        OverCandidates(state =>
        {
            var unmet = ~Placings[state].Value;
            var strong = Conditions.Strong[word];
            var isDoomed = (unmet & (Conditions.Required[word] | (DueIn(state, word) & strong))) != 0;
            var reachesUnmet = (unmet & (Placings[state].Value >> 1) & strong) != 0;
            _doomed[Bits.WordOf(state)] |= Bits.OnlyIf(isDoomed, state);
            _unfairRoots[Bits.WordOf(state)] |= Bits.OnlyIf(isDoomed || reachesUnmet, state);
        });

    public Round Prune() =>
        Counting(
            (word, states) =>
            {
                Debug.Assert(
                    (Marked[word] & _doomed[word]) == Bits.None,
                    "A fair component has a state that is on no fair cycle."
                );
                var gone = Marked[word] | _doomed[word];
                _answer[word] ^= Marked[word];
                Candidates[word] &= ~gone;
                (Marked[word], _doomed[word], _unfairRoots[word]) = (Bits.None, Bits.None, Bits.None);
                while (states != Bits.None)
                {
                    var state = Bits.TakeFirst(word, ref states);
                    Placings.SetValue(state, 0);
                    if (Bits.Contains(gone, state))
                        Placings.SetClass(state, NoClass);
                }
            }
        );

    private static void ForEach(long word, ulong states, Action<StateId> act)
    {
        while (states != Bits.None)
            act(Bits.TakeFirst(word, ref states));
    }

    private Round OverCandidates(Action<StateId> act) =>
        OverWords((word, states) => ForEach(word, states, act), reply: null);

    // Replies with the number of candidates that there are afterwards.
    private Round Counting(Action<long, ulong> act)
    {
        var left = 0L;

        void Visit(long word, ulong states)
        {
            act(word, states);
            left += BitOperations.PopCount(Candidates[word]);
        }

        return OverWords(Visit, () => new CandidatesLeft(left));
    }

    private Round OverWords(Action<long, ulong> act, Func<Reply?>? reply)
    {
        var word = 0L;

        bool Slice()
        {
            for (var end = Math.Min(Candidates.Length, word + SliceWords); word < end; word++)
                act(word, Candidates[word]);

            return word < Candidates.Length;
        }

        return Round.InSlices(Slice, reply);
    }
}
