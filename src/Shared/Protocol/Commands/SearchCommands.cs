using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Solving;

namespace GlobalVars.Protocol.Commands;

/// <summary>Starts a breadth-first search for evidence, from an equation in a state.</summary>
/// <param name="State">Null for all seeds.</param>
internal sealed record StartSearch(
    SearchGoal Goal,
    ulong[]? State,
    EquationId Equation,
    Knowledge Knowledge,
    Branches Branches
) : Command;

/// <summary>Searches the next level. Each shard replies with <see cref="LevelSearched"/>.</summary>
internal sealed record SearchLevel : Command;

/// <param name="End">The least place in this level at which the search has what it looks for, if there is one.</param>
/// <param name="Steps">The steps that lead on to the next level.</param>
/// <param name="Doubts">The places at which the search stopped only because something is not known yet.</param>
internal sealed record LevelSearched(SearchEnd? End, long Steps, long Doubts) : Reply;

/// <param name="Entry">The equation at which the search came into the state.</param>
/// <param name="Equation">The one at which it ended there.</param>
internal sealed record SearchEnd(ulong[] State, EquationId Entry, EquationId Equation) : IComparable<SearchEnd>
{
    public int CompareTo(SearchEnd? other)
    {
        var byState = StateOrder.Compare(State, other!.State);
        return byState != 0
            ? byState
            : (Entry.Value, Equation.Value).CompareTo((other.Entry.Value, other.Equation.Value));
    }
}

/// <summary>
/// A shard replies with its least <see cref="SearchStep"/> from a level of the search that came into a state at an
/// equation, if it has one.
/// </summary>
internal sealed record SearchBack(long Level, ulong[] State, EquationId Entry) : Command;

/// <param name="Entry">The equation at which the search came into the source.</param>
internal sealed record SearchStep(ulong[] Source, LabelId Label, EquationId Entry) : Reply, IComparable<SearchStep>
{
    public int CompareTo(SearchStep? other)
    {
        var byState = StateOrder.Compare(Source, other!.Source);
        return byState != 0 ? byState : (Label.Value, Entry.Value).CompareTo((other.Label.Value, other.Entry.Value));
    }
}
