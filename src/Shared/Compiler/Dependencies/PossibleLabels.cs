using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Dependencies;

/// <summary>The labels that a model's text lets it show under some valuation. It may err towards too many.</summary>
internal sealed class PossibleLabels
{
    // By range of ModelLabels: the data of each step that has it, or null where that is not known.
    private readonly ILookup<int, Expr[]?> _dataByRange;
    private readonly ModelLabels _labels;

    public PossibleLabels(LoweredModel program)
    {
        _labels = program.Labels;
        var steps = program is PackedModel packed ? [.. packed.Rules.Select(rule => rule.Step)] : StepsInText(program);
        var shown = steps.Where(step => step is { Visibility: Visibility.Visible, HasData: true });

        HasTau = steps.Exists(step => step.Visibility == Visibility.Hidden || step.Kind == TermKind.Tau);
        _dataByRange = shown.ToLookup(program.Labels.RangeNumberOf, step => program is PackedModel ? step.Data : null);
    }

    public bool HasTau { get; }

    /// <summary>The steps that have been looked at so far.</summary>
    public long Work { get; private set; }

    public bool HasAny(LabelSelection selection)
    {
        var domains = _labels.RangeAt(selection.Range).Domains;
        bool MayBe(Expr e, int place) =>
            selection.Data[place] is not { } wanted
            || e.Domain.Contains(domains[place].ValueOf(wanted))
                && (!e.IsConstant || e.Datum == domains[place].ValueOf(wanted));

        foreach (var data in _dataByRange[selection.Range])
        {
            Work++;
            if (data is null || data.Select(MayBe).All(fits => fits))
                return true;
        }

        return false;
    }

    // Without a list of rules: every prefix that can be called and every handshake of those, under the scopes that
    // stand around the whole model.
    private static List<Step> StepsInText(LoweredModel program)
    {
        var model = program.Model;
        var terms = model.TermsCalledFrom(program.Start).ToList();
        var prefixes = terms.Where(term => term.IsPrefix).Select(term => (term.Kind, term.Symbol)).ToHashSet();
        foreach (var ((action, partner), result) in model.Communications)
        {
            if (prefixes.Contains((TermKind.Action, action)) && prefixes.Contains((TermKind.Action, partner)))
                prefixes.Add((TermKind.Action, result));
        }

        if (terms.Exists(term => term.Kind == TermKind.Hide))
            prefixes.Add((TermKind.Tau, 0));

        for (var scope = program.Init; scope.Kind is TermKind.Encap or TermKind.Hide; scope = scope.Body)
        {
            var names = model.NameSets[scope.Symbol];
            prefixes.ExceptWith(names.Actions.Select(action => (TermKind.Action, action)));
            prefixes.ExceptWith(names.Variables.Select(variable => (TermKind.Assign, variable)));
        }

        return [.. prefixes.Select(prefix => new Step(Expr.True, prefix.Kind, prefix.Symbol, [], Visibility.Visible))];
    }
}
