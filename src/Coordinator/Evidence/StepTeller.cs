using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Evidence;

/// <summary>A step that the SOS has taken. The edge of a <c>set</c> has neither a derivation nor a choice.</summary>
internal sealed record TakenStep(Configuration Next, Derivation? Derivation, int? Choice);

/// <summary>Puts a step into words, for traces and the simulator alike.</summary>
internal static class StepTeller
{
    /// <param name="story">As it is before the step.</param>
    public static TraceStep Describe(
        Model model,
        Story story,
        Configuration before,
        TakenStep taken,
        int number,
        string label
    )
    {
        var described = new TraceStep(
            number,
            label,
            Component: null,
            Change.Between(model, before, taken.Next),
            taken.Choice
        );
        if (taken.Derivation is not { } step)
            return described;

        return described with
        {
            Component = story.Movers(before.Process, step),
            Moves = [.. story.Turns(before.Process, step, taken.Next.Process).Select(ComponentMove.Of)],
        };
    }
}
