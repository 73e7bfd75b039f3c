using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Walks;

/// <summary>
/// What an equation of a <i>safety</i> prop asks of a state. Such a prop is one that a single finite run can refute: it
/// has greatest fixpoints and boxes only, and the state decides all operands of a disjunction but one.
/// </summary>
/// <param name="Tests">The state decides these, and they must hold.</param>
/// <param name="Escapes">Unless one of the tests of such a disjunction holds, its last operand is asked too.</param>
/// <param name="Boxes">Their bodies are asked of the next state, if the step is in their set.</param>
internal sealed record Demands(
    EquationId[] Tests,
    (EquationId[] Tests, EquationId Otherwise)[] Escapes,
    EquationId[] Boxes
)
{
    public static bool IsSafety(Property property)
    {
        var system = new EquationBuilder().Build([property], justnessObstacle: () => null);
        var (_, root, liveness) = system.Properties[0];
        bool IsSafe(EquationId id) =>
            system[id].Kind switch
            {
                EquationKind.Or => system.Operands(id).Count(operand => !IsLocal(system, operand)) <= 1,
                EquationKind.And or EquationKind.Box or EquationKind.Greatest => true,
                _ => system.IsObserved(id),
            };

        return liveness is null && system.Reachable([root]).All(IsSafe);
    }

    /// <summary>Whether judging a state needs more than to know if it has a step, and which one is taken.</summary>
    public static bool AsksWhichStepsThereAre(EquationSystem system)
    {
        bool HasBox(EquationId test) => system.Reachable([test]).Any(id => system[id].Kind == EquationKind.Box);

        return system.Ids.Any(id =>
            system[id].Kind switch
            {
                EquationKind.Diamond => !system.LabelSets[system[id].LabelSet].IsEverything,
                EquationKind.Or => system.Operands(id).Where(each => each != OperandWithSteps(system, id)).Any(HasBox),
                _ => false,
            }
        );
    }

    public static Demands Of(EquationSystem system, EquationId root)
    {
        var asked = Digraph.Reachable([root], id =>
            system[id].Kind is EquationKind.And or EquationKind.Greatest ? system.Operands(id) : []
        );

        var (tests, boxes) = (new List<EquationId>(), new List<EquationId>());
        var escapes = new List<(EquationId[], EquationId)>();
        foreach (
            var id in asked.Order().Where(id => system[id].Kind is not (EquationKind.And or EquationKind.Greatest))
        )
        {
            if (system[id].Kind == EquationKind.Box)
                boxes.Add(id);
            else if (system[id].Kind == EquationKind.Or && OperandWithSteps(system, id) is { } rest)
                escapes.Add((Array.FindAll(system.Operands(id), operand => operand != rest), rest));
            else
                tests.Add(id);
        }

        return new Demands([.. tests], [.. escapes], [.. boxes]);
    }

    // A state decides '[a]false', but a counterexample reads better with that step in it.
    private static EquationId? OperandWithSteps(EquationSystem system, EquationId disjunction)
    {
        var operands = system.Operands(disjunction).Cast<EquationId?>().ToList();
        return operands.Find(id => !IsLocal(system, id!.Value))
            ?? operands.Find(id => system[id!.Value].Kind == EquationKind.Box);
    }

    /// <summary>Whether a state decides it, with the labels of its steps.</summary>
    public static bool IsLocal(EquationSystem system, EquationId id) =>
        system.IsObserved(id)
        || (
            system[id].Kind is EquationKind.And or EquationKind.Or
            && system.Operands(id).All(each => IsLocal(system, each))
        );
}
