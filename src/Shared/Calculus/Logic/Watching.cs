using GlobalVars.Calculus.Temporal;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Logic;

/// <summary>The numbers are part of the stored format: add at the end.</summary>
internal enum TagKind
{
    /// <summary>The watcher has seen a finite run that breaks its prop.</summary>
    Violated,

    /// <summary>It is in a state that may lie on a loop which breaks its prop.</summary>
    Recurrent,

    /// <summary>No watcher follows the model here.</summary>
    Unwatched,
}

/// <summary>Asks where a <i>watcher</i> stands: an automaton that follows the model's runs from their start.</summary>
/// <param name="Watcher">Its place among those of the job.</param>
internal sealed record TagTest(TagKind Kind, int Watcher, Polarity Polarity);

/// <summary>What a watcher is for.</summary>
internal abstract record Question
{
    /// <summary>Whether some complete path is accepted.</summary>
    /// <param name="Due">The number of the label set of the steps that keep a path from ending.</param>
    /// <param name="IsChanging">Whether no path takes a step that leads back to its own state.</param>
    public sealed record Paths(Automaton Automaton, int Due, bool IsChanging) : Question;

    /// <param name="Prop">Its observed values are ground.</param>
    public sealed record Refinement(Formula.Refines Prop) : Question;
}
