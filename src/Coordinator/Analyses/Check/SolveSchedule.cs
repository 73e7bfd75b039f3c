using GlobalVars.Calculus.Logic;
using GlobalVars.Coordinator.Analyses.Explore;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>
/// Says where exploring stops for which props. Those places depend on the model alone. The cheaper a prop is to try,
/// the more often it is tried:
/// <list type="bullet">
/// <item>Goals, such as a broken invariant, are looked for among the new states, after nearly every wide level.</item>
/// <item>Solving starts from nothing, so it waits until the graph has doubled or is as deep as a prop looks.</item>
/// <item>
/// Looking for fair cycles costs several times as much as exploring, so it waits three times as many doublings.
/// </item>
/// </list>
/// </summary>
internal sealed class SolveSchedule(JobContext job, PropertyBook book)
{
    private const long FirstStopStates = 256;
    private const int PartsBetweenGoalSearches = 8;

    // From this size on, the graph grows fourfold between two solves.
    private const long LargeGraphStates = 1 << 20;

    private readonly EquationSystem _system = job.Program.Equations!;

    // With set edges, the contexts bound the depth, and an error counts only if a prop depends on its state.
    private readonly bool _hasSets = job.Program.Labels.HasSetEdges;

    /// <summary>Whether every open prop only asks if some kind of state or step can be reached.</summary>
    public bool HasOnlyGoals => book.Open.TrueForAll(number => HasGoal[number]);

    private bool[] AsksForCycles =>
        field ??= Array.ConvertAll(_system.Properties, property =>
            _system.Reachable([property.Root]).Any(id => _system[id].AsksForCycles)
        );

    private bool[] HasGoal =>
        field ??= Array.ConvertAll(_system.Properties, property =>
            !_hasSets && job.Program.ReachabilityOf(property) is not null
        );

    private CheckState Now => book.Now;

    private ExplorationState Explored => job.State.Exploration;

    public static CheckState Start(PropertyState[] properties) =>
        new(properties, FirstStopStates, SolvedLevel: -1, Solving: null, FirstStopStates, FirstStopStates);

    public Horizon NextHorizon()
    {
        var states = book.Open.Min(number =>
            HasGoal[number] ? Math.Min(Now.NextGoalSearch, Now.NextSolve) : NextSolveOf(number)
        );
        return new Horizon(states, NextDepth(), _hasSets ? AtFault.GoOn : AtFault.Stop);
    }

    /// <summary>The props to solve where exploring has stopped. They stay the same while that is under way.</summary>
    public List<int> Due()
    {
        var open = book.Open;
        var due = open.FindAll(number => Explored.IsComplete || Explored.States > NextSolveOf(number));
        var solves = due.Count > 0 || Now.Solving is not null || Explored.Level >= NextDepth();
        return solves ? open.FindAll(number => !AsksForCycles[number] || due.Contains(number)) : [];
    }

    /// <summary>The state after a stop at which these props were solved.</summary>
    public CheckState After(List<int> solved)
    {
        var states = Explored.States;
        var next = Now with
        {
            NextGoalSearch = Math.Max(FirstStopStates, states + (states / PartsBetweenGoalSearches)),
        };
        if (solved.Count == 0)
            return next;

        var growth = states < LargeGraphStates ? 2 : 4;
        var nextCycleSolve = solved.Exists(number => AsksForCycles[number]) ? states * growth * growth * growth : 0;
        return next with
        {
            NextSolve = Math.Max(Now.NextSolve, states * growth),
            NextCycleSolve = Math.Max(Now.NextCycleSolve, nextCycleSolve),
            SolvedLevel = Explored.Level,
            Solving = null,
        };
    }

    /// <summary>So that a prop which does not fit in memory comes after those that may.</summary>
    public List<int> CheapestFirst(IEnumerable<int> properties) =>
        [.. properties.OrderBy(number => AsksForCycles[number])];

    /// <summary>Whether there is hope for one prop where another has run into a limit.</summary>
    public bool MayFitUnlike(int number, int tooLarge) => number != tooLarge && !AsksForCycles[number];

    private long NextSolveOf(int number) => AsksForCycles[number] ? Now.NextCycleSolve : Now.NextSolve;

    // A prop that looks only so many steps ahead is decided once so many levels are expanded.
    private long NextDepth()
    {
        var depths = book.Open.Select(number => (long)_system.ModalDepth(_system.Properties[number].Root));
        var ahead = depths.Where(depth => !_hasSets && depth > Now.SolvedLevel && depth != EquationSystem.Unbounded);
        return ahead.DefaultIfEmpty(long.MaxValue).Min();
    }
}
