using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Lowering;

/// <summary>Why a model has no packed encoding.</summary>
internal enum Obstacle
{
    /// <summary>It starts components, and no bound on their number was found.</summary>
    Forks,

    /// <summary>
    /// A component has too many local states to list, and too many shapes to keep its values apart from.
    /// </summary>
    LocalStates,

    /// <summary>The components have too many steps and handshakes together.</summary>
    Rules,
}

/// <param name="At">A place in the process that is to blame.</param>
internal sealed record Refusal(Obstacle Obstacle, Location At);

/// <summary>One component's local states and its own rules, before it has a place in the state.</summary>
/// <param name="Kept">
/// For each local state, the values that it keeps. Empty if the local states are simply listed.
/// </param>
/// <param name="Initial">The values that the first local state starts with.</param>
internal sealed record ComponentPlan(Term[] States, List<Rule> Rules, Domain[][] Kept, Datum[] Initial);

/// <summary>Bounds the local states in which components have forked, of which there may be no end.</summary>
internal sealed class ForkAllowance(int mostStates)
{
    private const int MostParts = 16;

    public int Spent { get; private set; }

    /// <summary>Null if there is room for this local state.</summary>
    public Refusal? Admit(Term localState)
    {
        if (!localState.IsStatic)
            return null;

        Spent++;
        return Spent <= mostStates && Parts(localState) <= MostParts
            ? null
            : new Refusal(Obstacle.Forks, localState.At);
    }

    // The parts of the static operators along the widest branch.
    private static int Parts(Term term) => term.IsStatic ? term.Parts.Length + term.Parts.Max(Parts) : 0;
}
