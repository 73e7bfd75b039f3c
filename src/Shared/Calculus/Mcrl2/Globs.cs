using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// The paper's Globs process, for any number of variables. A step that reads or writes one is a handshake between
/// a process's half, whose action ends in P, and that of Globs, whose action ends in G.
/// </summary>
/// <param name="sets">The updates that the props apply with <c>set</c>.</param>
internal sealed class Globs(Model model, Mcrl2Names names, Func<Variable, bool> isHidden, List<CellUpdate> sets)
{
    private const string Assign = "assign";
    private const string HiddenAssign = "hidden_assign";

    private readonly DataWriter _data = new(names);

    public ValuationData Valuation { get; } = new(model, names);

    public string Var => Valuation.CellSort;

    /// <summary>The sorts for which <c>assign</c>, <c>value</c> and <c>set</c> are declared.</summary>
    public List<Sort> Sorts => Valuation.Sorts;

    /// <summary>The actions that Globs takes by itself, for the formulas' sake.</summary>
    public string[] OwnActions { get; } = sets.Count > 0 ? ["value", "set"] : ["value"];

    public string Initial => Call(Valuation.Initial);

    /// <summary>The entries for <c>comm</c>.</summary>
    public IEnumerable<string> Pairs =>
        Assignments.Append("check").Select(action => $"{ProcessHalf(action)} | {GlobsHalf(action)} -> {Whole(action)}");

    public string CheckAction => Whole("check");

    /// <summary>The actions that stand for <c>tau</c>.</summary>
    public IEnumerable<string> Hidden => Assignments.Where(action => action == HiddenAssign).Select(Whole);

    private string[] Assignments => model.Variables.Any(isHidden) ? [Assign, HiddenAssign] : [Assign];

    /// <summary>A process's half of a test of the valuation.</summary>
    public string Check(string condition) => $"{ProcessHalf("check")}({Valuation.Current}, {condition})";

    /// <summary>The action of a process's half of an assignment.</summary>
    public string AssignAction(Variable variable) => ProcessHalf(AssignmentOf(variable));

    public IEnumerable<string> ActionDeclarations()
    {
        string Forms(string action) => $"{Whole(action)}, {ProcessHalf(action)}, {GlobsHalf(action)}";

        var actions = string.Join(", ", [.. Assignments.Select(Forms), "value", "set"]);
        return Sorts
            .Select(sort => $"{actions}: {Var} # {names.Sort(sort)};")
            .Append($"{Forms("check")}: {Valuation.Sort} # Bool;");
    }

    public string Equation()
    {
        var unchanged = Call(Valuation.Current);
        var check = $"{GlobsHalf("check")}({Valuation.Current}, true)";

        // The second serves a handshake between two processes that both test the valuation.
        List<string> summands = [$"{check} . {unchanged}", $"({check} | {check}) . {unchanged}"];

        // A summand for each sort, and not each variable: only then can mcrl22lps eliminate the sum over the new value.
        var cell = names.Generated("v");
        var value = Valuation.NewValue;
        foreach (var (action, sort) in model.Variables.Select(v => (AssignmentOf(v), Valuation.SortOf(v))).Distinct())
        {
            var step = $"({check} | {GlobsHalf(action)}({cell}, {value}))";
            summands.Add($"sum {cell}: {Var}, {value}: {sort} . {step} . {Call(Valuation.Put(cell, value))}");
        }

        summands.AddRange(model.Variables.Select(ValueSummand));
        summands.AddRange(sets.Select(SetSummand));
        return $"{Call(Valuation.Declaration)} =\n    {string.Join("\n  + ", summands)};";
    }

    private string ValueSummand(Variable variable)
    {
        var indices = Valuation.IndexNames(variable);
        var binders = string.Join(", ", Valuation.IndexDeclarations(variable));
        var bounds =
            from pair in variable.Axes.Zip(indices)
            let axis = pair.First
            where axis.Sort == Sort.Integer
            select $"{axis.Sort.Spell(axis.Low)} <= {pair.Second} && {pair.Second} <= {axis.Sort.Spell(axis.High)}";
        var inRange = string.Join(" && ", bounds);

        var sum = binders.Length == 0 ? "" : $"sum {binders} . ";
        var guard = inRange.Length == 0 ? "" : $"({inRange}) -> ";
        var step = $"value({_data.Cell(variable, indices)}, {Valuation.Read(variable, indices)})";
        return $"{sum}{guard}{step} . {Call(Valuation.Current)}";
    }

    private string SetSummand(CellUpdate update)
    {
        var variable = model.Cells[update.Cell];
        var cell = _data.Cell(variable, _data.Indices(variable, update.Cell));
        var value = _data.Value(variable.Domain.Sort, update.Value);
        return $"set({cell}, {value}) . {Call(Valuation.Put(cell, value))}";
    }

    private string Call(string valuation) => $"{names.Generated("Globs")}({valuation})";

    private string AssignmentOf(Variable variable) => isHidden(variable) ? HiddenAssign : Assign;

    private string ProcessHalf(string action) => names.Generated(action + "P");

    private string GlobsHalf(string action) => names.Generated(action + "G");

    // A visible assignment keeps the label that it has in the model.
    private string Whole(string action) => action == Assign ? action : names.Generated(action);
}
