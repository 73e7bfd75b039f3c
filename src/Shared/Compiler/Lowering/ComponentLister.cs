using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Cases;

namespace GlobalVars.Compiler.Lowering;

/// <summary>
/// Lists a component's local states one by one. That ignores the valuation, so it may find far more than are reachable.
/// </summary>
internal sealed class ComponentLister(StepBuilder steps, ForkAllowance forks, int mostStates, long mostWork)
{
    private const int MostRules = 1_000_000;

    /// <summary>Why the last try failed.</summary>
    public Refusal? Refusal { get; private set; }

    /// <summary>Null if they are too many, or if one holds a value that a step has read.</summary>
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
            foreach (var (step, buildTarget) in steps.Steps(states[from]))
            {
                var target = step.Visibility == Visibility.Blocked ? states[from] : buildTarget();
                if (numbers.TryAdd(target, states.Count))
                {
                    states.Add(target);
                    if (forks.Admit(target) is { } refusal)
                        return Refuse(refusal);
                }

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

    private ComponentPlan? Refuse(Refusal refusal)
    {
        Refusal = refusal;
        return null;
    }
}
