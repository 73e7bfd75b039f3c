using GlobalVars.Compiler.Solving;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>Turns the commands for fair cycles and their loops into rounds.</summary>
internal sealed class CycleRounds(ShardContext shard, Func<Problem> problem)
{
    private readonly Arena _memory = shard.Arena.NewChild();
    private CycleSearch? _search;

    private CycleSearch Search => _search ?? throw new InvalidOperationException("No search for cycles is under way.");

    private Graph Graph => shard.Graph;

    /// <summary>Null if the command is not one of those.</summary>
    public Round? Begin(Command command) =>
        command switch
        {
            ResetCycles reset => new ResetCyclesRound(problem(), reset),
            ListClaims => Round.Answer(new ClaimList([.. shard.Links.Claims!.Known])),
            StartCycles start => NewSearch(start).Start(),
            FindDue(var word) => Flow(new DueFlow(Search, word)),
            SpreadPriorities(var least) => Colour(Priorities.Random, Search.PriorityLike(least), Graph.States.All),
            SpreadEarliest(var first, var end) => Colour(
                Priorities.EarliestFirst,
                least: 0,
                new StateRange(first, end)
            ),
            SplitClasses => Search.SplitClasses(),
            StartConditions(var word) => Search.StartConditions(word),
            SpreadConditions(var word) => Flow(new ConditionFlow(Search, word)),
            JudgeConditions(var word) => Search.Judge(word),
            MarkFairComponents => new MarkComponentsRound(Search),
            PruneCandidates => Search.Prune(),
            EndCycles => Free(),
            StartLoopSearch start => NewSearch(new StartCycles(start.Equation, start.Approximation, start.Claims))
                .StartLoopSearch(),
            SpreadFrom(var state) => SpreadFrom(state),
            AimAtConditions(var open) => Flow(new GoalFlow(Search, open, NoGoals())),
            AimAtState(var state) => AimAt(state),
            ReadDue(var states) => Round.Answer(DueIn(states)),
            ListSteps(var state) => Round.Answer(StepsOf(Graph.States.IdOf(state))),
            _ => null,
        };

    public Round Free()
    {
        _search = null;
        _memory.Free();
        return Round.Done;
    }

    private CycleSearch NewSearch(StartCycles command)
    {
        Free();
        return _search = new CycleSearch(_memory, problem(), shard, command);
    }

    private FlowRound<TFlow> Flow<TFlow>(TFlow flow)
        where TFlow : struct, IFlow => new(Search, flow);

    private FlowRound<ColourFlow> Colour(Priorities priorities, ulong least, StateRange among)
    {
        Search.Priorities = priorities;
        return Flow(new ColourFlow(Search, least, among));
    }

    private FlowRound<ColourFlow> SpreadFrom(ulong[] state) =>
        Colour(Priorities.Random, least: 0, Graph.Owns(state) ? StateRange.Only(Graph.States.IdOf(state)) : default);

    // Lets a search for a witness of the loop search step through all its states.
    private NativeArray<ulong> NoGoals()
    {
        var solution = Search.Problem.Solution;
        var goals = solution.Of(Search.LoopEquations.Goal, Approximation.Under);
        var steps = solution.Of(Search.LoopEquations.Step, Approximation.Under);
        for (var word = 0L; word < solution.Words; word++)
            (goals[word], steps[word]) = (Bits.None, Search.Candidates[word]);

        return goals;
    }

    private Round AimAt(ulong[] state)
    {
        var goals = NoGoals();
        if (Graph.Owns(state) && Graph.States.IdOf(state) is var goal)
            goals[Bits.WordOf(goal)] = Bits.Only(goal);

        return Round.Done;
    }

    private DueConditions DueIn(ulong[][] states)
    {
        var own = states.Where(Graph.Owns).Select(Graph.States.IdOf).ToList();
        return new DueConditions(
            Search.Conditions.ByWord(word => own.Aggregate(0UL, (due, state) => due | Search.DueIn(state, word)))
        );
    }

    private StepList StepsOf(StateId state)
    {
        var steps = Search.Claims?.StepsOf(state) ?? [];
        var cursor = Search.Claims is null ? Graph.StepsOf(state) : default;
        while (cursor.MoveNext())
            steps.Add(new ClaimedStep(cursor.Label, cursor.Target.ToArray(), Claim: null));

        return new StepList([.. steps.Where(step => Search.Steps.Matches(step.Label))]);
    }
}
