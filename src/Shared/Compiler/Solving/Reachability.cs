using GlobalVars.Calculus.Logic;

namespace GlobalVars.Compiler.Solving;

/// <summary>
/// A prop that only asks whether some kind of state or step can be reached: <c>[true*]f</c>, which fails if so, or
/// <c>&lt;true*&gt;f</c>, which then holds. Each state shows by itself whether it is a <i>goal</i>.
/// </summary>
/// <param name="Verdict">That of the prop if a goal can be reached.</param>
/// <param name="Conditions">A state is a goal if one of these has the value of the verdict there.</param>
/// <param name="LastStep">Unless it is null, the only condition: a modality, whose step ends the trace.</param>
internal sealed record Reachability(bool Verdict, EquationId[] Conditions, EquationId? LastStep)
{
    /// <summary>Unless it is null, a goal must also satisfy this atom.</summary>
    public EquationId? Within { get; init; }

    /// <summary>All that says whether a state is a goal.</summary>
    public IEnumerable<EquationId> Tests() => Within is { } within ? Conditions.Append(within) : Conditions;

    /// <summary>Null if the prop is of another kind.</summary>
    public static Reachability? Of(EquationSystem system, PropertyRoot property, Func<SearchGoal, EvidenceMap> evidence)
    {
        var root = system[property.Root];
        if (!root.IsFixpoint || property.Liveness is not null)
            return null;

        var verdict = root.Kind == EquationKind.Least;
        var body = system[root.Body];
        if (body.Kind != (verdict ? EquationKind.Or : EquationKind.And))
            return null;

        bool GoesOnEverywhere(EquationId id) =>
            system[id].Kind == (verdict ? EquationKind.Diamond : EquationKind.Box)
            && system[id].Body == property.Root
            && system.LabelSets[system[id].LabelSet].LeadsEverywhere;
        bool NeedsOnlyItsState(EquationId id) =>
            system.IsObserved(id) || system[id].Kind is EquationKind.And or EquationKind.Or;

        var conditions = Array.FindAll(body.Operands, id => !GoesOnEverywhere(id));
        if (conditions.Length == body.Operands.Length || !system.Reachable(conditions).All(NeedsOnlyItsState))
            return null;

        // Where only some conditions add a step, the nearest goal need not give the shortest trace.
        var map = evidence(EvidenceMap.GoalFor(verdict));
        var question = new Reachability(verdict, conditions, LastStep: null)
        {
            // A state with a watcher has only the steps that this can follow.
            Within = system.HasWatcher(property.Root) ? null : system.Unwatched,
        };
        if (!conditions.Any(map.HasSteps))
            return question;

        return conditions is [var only] && system[only].IsModality ? question with { LastStep = only } : null;
    }
}
