using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using static GlobalVars.Calculus.Mcrl2.FormulaText;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>Writes regular paths and label sets, so that they match none of the steps that Globs adds.</summary>
internal sealed class PathWriter(Mcrl2Vocabulary words, Globs globs)
{
    private readonly Model _model = words.Model;
    private readonly Mcrl2Names _names = words.Names;
    private readonly ValuationData _valuation = words.Valuation;
    private readonly LabelParser _labels = new(words.Model);

    public string Write(RegularPath path, Locals locals) =>
        path switch
        {
            RegularPath.Sequence sequence => string.Join(" . ", sequence.Parts.Select(p => Group(Write(p, locals)))),
            RegularPath.Either either => string.Join(" + ", either.Options.Select(p => Group(Write(p, locals)))),
            RegularPath.Repeat repeat => Group(Write(repeat.Body, locals))
                + (repeat.Repetition == Repetition.Plus ? "+" : "*"),
            _ => Step(((RegularPath.Step)path).Labels, locals),
        };

    // Whether the set would match a step that the model does not have.
    private static bool MatchesOthers(LabelSet labels) =>
        labels switch
        {
            LabelSet.Junction(Connective.And, var operands) => operands.All(MatchesOthers),
            LabelSet.Junction(Connective.Or, var operands) => operands.Any(MatchesOthers),
            LabelSet.Not not => !MatchesOthers(not.Operand),
            _ => false,
        };

    private static Expr[] Constants(Domain[] domains, Datum[] values) =>
        [.. domains.Zip(values, (domain, value) => Expr.Constant(domain.Sort, value))];

    public string Step(LabelSet labels, Locals locals)
    {
        var written = Labels(labels, locals);
        if (!MatchesOthers(labels) || _model.Variables.Count == 0)
            return written;

        var stepsOfGlobs =
            from sort in _valuation.Sorts
            from action in globs.OwnActions
            select Pattern(
                action,
                [new Argument(null, _valuation.CellSort), new Argument(null, words.Types.Name(sort))]
            );
        var noneOfThose = $"!({Join(Connective.Or, stepsOfGlobs)})";
        return written == "true" ? noneOfThose : Join(Connective.And, [written, noneOfThose]);
    }

    private string Labels(LabelSet labels, Locals locals) =>
        labels switch
        {
            LabelSet.Junction junction => Join(junction.Connective, junction.Operands.Select(o => Labels(o, locals))),
            LabelSet.Not not => $"!{Group(Labels(not.Operand, locals))}",
            LabelSet.Action action => Pattern(
                _names.Behaviour(action.Name),
                Arguments(action.Domains!, action.Arguments, locals)
            ),
            LabelSet.Assign { Name: null } any => AnyAssignment(any.Value, locals),
            LabelSet.Assign assign => Assignment(assign, locals),
            _ => Spelled(((LabelSet.Spelled)labels).Text, locals),
        };

    private string AnyAssignment(Expr? value, Locals locals)
    {
        var patterns =
            from sort in _valuation.Sorts
            select Pattern("assign", [new Argument(null, _valuation.CellSort), ArgumentOf(null, sort, locals)]);
        return Join(
            Connective.Or,
            value is null && _model.Variables.Count > 0
                ? patterns
                : _model.Variables.Select(v => AssignmentOf(v, value!, locals)).OfType<string>()
        );
    }

    // Our labels go by their spelling, so the value matches that of any variable whose type can spell it.
    private string? AssignmentOf(Variable variable, Expr value, Locals locals)
    {
        var sort = variable.Domain.Sort;
        var withBags = value.Sort.WithBagsOf(sort);
        if (!variable.HasLabels || !Subtyping.ConvertsAsLiteral(withBags, sort))
            return null;

        var converted = words.Types.Convert(withBags, sort, words.Data.Write(value, locals));
        Argument[] arguments =
        [
            .. Arguments(variable.Axes, given: null, locals),
            new Argument(converted, words.Types.Name(sort)),
        ];
        return Pattern(given => $"assign({_valuation.Cell(variable, given[..^1])}, {given[^1]})", arguments);
    }

    private string Assignment(LabelSet.Assign assign, Locals locals)
    {
        var variable = _model.Variables.Find(v => v.Name == assign.Name)!;
        Argument[] arguments =
        [
            .. Arguments(variable.Axes, assign.Indices, locals),
            ArgumentOf(assign.Value, variable.Domain.Sort, locals),
        ];
        return Pattern(given => $"assign({_valuation.Cell(variable, given[..^1])}, {given[^1]})", arguments);
    }

    private string Spelled(string text, Locals locals)
    {
        switch (_labels.Parse(text))
        {
            case Label.Action(var symbol, var arguments):
                var (name, parameters) = _model.Actions[symbol];
                return Labels(new LabelSet.Action(name, parameters, Constants(parameters, arguments)), locals);
            case Label.Assign(var cell, var value):
                var variable = _model.Cells[cell];
                var indices = Constants(
                    variable.Axes,
                    Tuples.ValuesAt(variable.Axes, (ulong)(cell - variable.FirstCell))
                );
                var assigned = Expr.Constant(variable.Domain.Sort, value);
                return Assignment(
                    new LabelSet.Assign(variable.Name, variable.AssignmentDomains, indices, assigned),
                    locals
                );
            case Label.Silent:
                return "tau";
            default:
                return "false";
        }
    }

    private Argument[] Arguments(Domain[] domains, Expr?[]? given, Locals locals) =>
        [.. domains.Select((domain, i) => ArgumentOf(given?[i], domain.Sort, locals))];

    private Argument ArgumentOf(Expr? given, Sort sort, Locals locals) =>
        new(given is null ? null : words.Data.Write(given, locals), words.Types.Name(sort));

    private string Pattern(string action, Argument[] arguments) =>
        Pattern(given => DataTypes.Apply(action, given), arguments);

    // Each wildcard becomes an existential quantifier.
    private string Pattern(Func<string[], string> write, Argument[] arguments)
    {
        string[] given = [.. arguments.Select((argument, i) => argument.Text ?? _names.Generated($"w{i + 1}"))];
        var wildcards = arguments.Zip(given).Where(pair => pair.First.Text is null);
        var binders = string.Join(", ", wildcards.Select(pair => $"{pair.Second}: {pair.First.Sort}"));
        return binders.Length == 0 ? write(given) : $"exists {binders} . {write(given)}";
    }

    /// <param name="Text">Null for a wildcard.</param>
    private sealed record Argument(string? Text, string Sort);
}
