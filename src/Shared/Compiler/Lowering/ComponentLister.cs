using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Cases;

namespace GlobalVars.Compiler.Lowering;

/// <summary>What becomes of a step that passes on a value which it has read or chosen.</summary>
internal enum PassedValues
{
    Refused,

    /// <summary>There is a step for each value.</summary>
    Listed,
}

/// <summary>
/// Lists a component's local states one by one. That ignores the valuation, so it may find far more than are reachable.
/// </summary>
internal sealed class ComponentLister(
    StepBuilder steps,
    ForkAllowance forks,
    int mostStates,
    long mostWork,
    PassedValues passed
)
{
    private const int MostRules = 1_000_000;

    /// <summary>Why the last try failed.</summary>
    public Refusal? Refusal { get; private set; }

    /// <summary>Null if they are too many, or if one holds a value that is refused.</summary>
    public ComponentPlan? TryList(int component, Term start)
    {
        try
        {
            return List(component, start);
        }
        catch (TooManyCasesException e)
        {
            return Refuse(new Refusal(Obstacle.LocalStates, e.At));
        }
    }

    private ComponentPlan? List(int component, Term start)
    {
        var workLimit = steps.Work + mostWork;
        var states = new List<Term> { start };
        var numbers = new Dictionary<Term, int> { [start] = 0 };
        var rules = new List<Rule>();
        for (var from = 0; from < states.Count; from++)
        {
            foreach (var (step, target) in StepsOf(states[from]))
            {
                if (numbers.TryAdd(target, states.Count))
                {
                    states.Add(target);
                    if (forks.Admit(target) is { } refusal)
                        return Refuse(refusal);
                }

                steps.Model.SharedPlaces?.Add(states[numbers[target]], target);
                rules.Add(new Rule(step, new Move(component, from, numbers[target])));
                if (
                    target.HasUnknowns
                    || states.Count > mostStates
                    || rules.Count > MostRules
                    || steps.Work > workLimit
                )
                    return Refuse(new Refusal(Obstacle.LocalStates, states[from].At));
            }
        }

        return new ComponentPlan([.. states], rules, Kept: [], Initial: []);
    }

    private IEnumerable<(Step Step, Term Target)> StepsOf(Term localState)
    {
        foreach (var (step, buildTarget) in steps.Steps(localState))
        {
            var target = step.Visibility == Visibility.Blocked ? localState : buildTarget();
            var isSplit = target.HasUnknowns && passed == PassedValues.Listed;
            foreach (var instance in isSplit ? StepInstances.Of(step, target, steps) : [(step, target)])
                yield return instance;
        }
    }

    private ComponentPlan? Refuse(Refusal refusal)
    {
        Refusal = refusal;
        return null;
    }
}
