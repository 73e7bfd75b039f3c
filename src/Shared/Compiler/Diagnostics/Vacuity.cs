using GlobalVars.Calculus;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Aut;
using GlobalVars.Compiler.Dependencies;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.Diagnostics;

/// <summary>
/// Finds the labels in formulas that no step can have, so that a box over them holds for nothing. It goes by the
/// input's text alone: that a step which the text allows is never reached is just what a prop may be there to show.
/// </summary>
internal sealed class Vacuity(Source input)
{
    // Past so many comparisons of a pattern with a label or a step, the rest are given the benefit of the doubt.
    private const long MostWork = 20_000_000;

    private PossibleLabels? _possible;
    private long _labelsTried;

    private bool IsOutOfTime => _labelsTried + (_possible?.Work ?? 0) > MostWork;

    /// <param name="instances">
    /// What the label set there stands for, under each value of the quantifiers around it.
    /// </param>
    public Diagnostic? WarningFor(Location at, IReadOnlyCollection<LabelPattern> instances)
    {
        if (instances.Any(pattern => IsOutOfTime || CanMatch(pattern)))
            return null;

        return Diagnostic.At(at, $"{Problem(instances.First())}, so this matches no step{Hint(instances.First())}");
    }

    private static string WithoutSpaces(string text) => text.Replace(" ", "", StringComparison.Ordinal);

    private bool CanMatch(LabelPattern pattern) =>
        input.AsModel() is { } model ? CanMatchStepOf(model, pattern) : CanMatchEdgeOf((AutSource)input, pattern);

    private bool CanMatchStepOf(LoweredModel model, LabelPattern pattern)
    {
        _possible ??= new PossibleLabels(model);
        return pattern.IsTau ? _possible.HasTau : LabelSelection.Of(pattern, model.Labels).Any(_possible.HasAny);
    }

    private bool CanMatchEdgeOf(AutSource aut, LabelPattern pattern)
    {
        if (pattern.IsTau)
            return aut.HasTau;

        var found = Array.FindIndex(aut.Labels.Spellings, pattern.Matches);
        _labelsTried += found < 0 ? aut.Labels.Spellings.Length : found;
        return found >= 0;
    }

    private string Problem(LabelPattern pattern)
    {
        if (input.AsModel() is not { } model)
            return "no label of the file is like this";

        var isDeclared = pattern.IsTau || LabelSelection.Of(pattern, model.Labels).Any();
        return isDeclared ? "the model can never take such a step" : "no label of the model is like this";
    }

    private string Hint(LabelPattern pattern)
    {
        if (pattern.IsTau)
            return input is AutSource ? "; --tau names the file's silent labels" : "";
        if (pattern.Kind == PatternKind.Spelled && input.Labels.Find(pattern.Name!) is null)
            return SpellingHint(pattern.Name!);

        return input.AsModel() is { } model && IsNamedInScope(model, pattern)
            ? "; is it blocked by encap, or hidden?"
            : "";
    }

    // A model's labels have one space, after each comma.
    private string SpellingHint(string text)
    {
        var respaced = WithoutSpaces(text).Replace(",", ", ", StringComparison.Ordinal);
        var meant =
            input is AutSource aut
                ? Array.Find(aut.Labels.Spellings, label => WithoutSpaces(label) == WithoutSpaces(text))
            : input.Labels.Find(respaced) is null ? null
            : respaced;
        return meant is null ? "" : $"; did you mean \"{meant}\"?";
    }

    private static bool IsNamedInScope(LoweredModel program, LabelPattern pattern)
    {
        var actions = program.Model.Actions.Count;
        bool IsNamed(int range) =>
            program.Model.NameSets.Exists(names =>
                program.Labels.IsAssignment(range) ? names.HasVariable(range - actions) : names.HasAction(range)
            );

        return LabelSelection.Of(pattern, program.Labels).Any(selection => IsNamed(selection.Range));
    }
}
