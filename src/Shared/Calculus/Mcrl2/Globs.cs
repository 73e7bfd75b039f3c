using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// The paper's Globs process, for any number of variables. A step that reads or writes one is a handshake between
/// a process's half, whose action ends in P, and that of Globs, whose action ends in G.
/// </summary>
/// <param name="sets">The updates that the props apply with <c>set</c>.</param>
internal sealed class Globs(Mcrl2Vocabulary words, Fragment fragment, List<CellUpdate> sets)
{
    private const string Assign = "assign";
    private const string HiddenAssign = "hidden_assign";
    private const string ReadAction = "read";
    private const string CheckAction = "check";
    private const string WriteAction = "write";

    private readonly Model _model = words.Model;
    private readonly Mcrl2Names _names = words.Names;
    private readonly ValuationData _valuation = words.Valuation;
    private readonly List<(string Cell, string Summand)> _observations = [];

    /// <summary>The actions that Globs takes by itself, for the formulas' sake.</summary>
    public string[] OwnActions { get; } = sets.Count > 0 ? ["value", "set"] : ["value"];

    /// <summary>The constructors of the cells that <see cref="Observe"/> has made.</summary>
    public IEnumerable<string> ObservedCells => _observations.Select(observation => observation.Cell);

    /// <summary>
    /// The entries of each <c>comm</c>, innermost first. After each, mcrl22lps eliminates the sums that its equations
    /// fix, but of two that depend on each other only an arbitrary one. So the valuation is settled first, then what
    /// the guards fix, and then what is written.
    /// </summary>
    public IEnumerable<List<string>> Pairs =>
        [
            [Pair(ReadAction)],
            [Pair(CheckAction)],
            [.. Assignments.Concat(Writes).Select(Pair)],
        ];

    /// <summary>The actions that go with a step and are no part of its label.</summary>
    public IEnumerable<string> Unseen => Writes.Prepend(CheckAction).Prepend(ReadAction).Select(Whole);

    /// <summary>The actions that stand for <c>tau</c>.</summary>
    public IEnumerable<string> Hidden => Assignments.Where(action => action == HiddenAssign).Select(Whole);

    private string[] Assignments => _model.Variables.Any(fragment.IsHidden) ? [Assign, HiddenAssign] : [Assign];

    private string[] Writes => fragment.HasWritingBlock ? [WriteAction] : [];

    public string StartWith(Datum[] valuation) => Call(_valuation.Literal(valuation));

    /// <summary>A process's half of a test of the valuation.</summary>
    public string Check(string condition) =>
        $"{ProcessHalf(ReadAction)}({_valuation.Current}) | {ProcessHalf(CheckAction)}({condition})";

    /// <summary>A process's half of a block, which replaces the whole valuation.</summary>
    public string Write(string valuation) => $"{ProcessHalf(WriteAction)}({valuation})";

    /// <summary>Has Globs show the value of a condition as that of a further cell, and returns that cell.</summary>
    public string Observe(Expr condition, Locals locals)
    {
        var name = _names.Generated($"condition{_observations.Count + 1}");
        var free = Locals.FreeIn(condition);
        var (binders, inner) = ("", Locals.None);
        foreach (var local in free)
        {
            (var declaration, var inRange, inner) = words.Data.Bind(
                local.Name!,
                local.Slot,
                Extent.Of(local.Domain),
                inner
            );
            binders += inRange is null ? $"sum {declaration} . " : $"sum {declaration} . ({inRange}) -> ";
        }

        string CellIn(Locals scope) => DataTypes.Apply(name, free.Select(local => scope.Slots[local.Slot]));

        var step = $"value({CellIn(inner)}, {words.Data.Write(condition, inner)}) . {Call(_valuation.Current)}";
        _observations.Add((DataTypes.Apply(name, free.Select(local => words.Types.Name(local.Sort))), binders + step));
        return CellIn(locals);
    }

    /// <summary>The action of a process's half of an assignment.</summary>
    public string AssignAction(Variable variable) => ProcessHalf(AssignmentOf(variable));

    public IEnumerable<string> ActionDeclarations()
    {
        string Forms(string action) => $"{Whole(action)}, {ProcessHalf(action)}, {GlobsHalf(action)}";

        var actions = string.Join(", ", [.. Assignments.Select(Forms), "value", "set"]);
        foreach (var sort in _valuation.Sorts)
            yield return $"{actions}: {_valuation.CellSort} # {words.Types.Name(sort)};";

        yield return $"{Forms(CheckAction)}: Bool;";
        yield return $"{string.Join(", ", Writes.Prepend(ReadAction).Select(Forms))}: {_valuation.Sort};";
    }

    public string Equation()
    {
        var current = _valuation.Current;
        var check = $"{GlobsHalf(ReadAction)}({current}) | {GlobsHalf(CheckAction)}(true)";

        // The second serves a handshake between two processes that both test the valuation.
        List<string> summands = [$"({check}) . {Call(current)}", $"({check} | {check}) . {Call(current)}"];

        // A summand for each sort, and not each variable: only then can mcrl22lps eliminate the sum over the new value.
        var cell = _names.Generated("v");
        var value = _valuation.NewValue;
        foreach (
            var (action, sort) in _model
                .Variables.Where(v => v.HasLabels)
                .Select(v => (AssignmentOf(v), _valuation.SortOf(v)))
                .Distinct()
        )
        {
            var step = $"({check} | {GlobsHalf(action)}({cell}, {value}))";
            summands.Add(
                $"sum {cell}: {_valuation.CellSort}, {value}: {sort} . "
                    + $"{step} . {Call(_valuation.Put(current, cell, value))}"
            );
        }

        if (fragment.HasWritingBlock)
            summands.Add(
                $"sum {value}: {_valuation.Sort} . ({check} | {GlobsHalf(WriteAction)}({value})) . {Call(value)}"
            );

        summands.AddRange(_model.Variables.SelectMany(ValueSummands));
        summands.AddRange(_observations.Select(observation => observation.Summand));
        summands.AddRange(sets.Select(SetSummand));
        return $"{Call(_valuation.Declaration)} =\n    {string.Join("\n  + ", summands)};";
    }

    // mCRL2 would enumerate a sum over the indices in every state, so there is one only for a long array. It cannot
    // list composite values at all.
    private IEnumerable<string> ValueSummands(Variable variable)
    {
        string Step(string[] indices)
        {
            var value = _valuation.Read(_valuation.Current, variable, indices);
            return $"value({_valuation.Cell(variable, indices)}, {value}) . {Call(_valuation.Current)}";
        }

        if (!_valuation.IsList(variable) || !variable.Axes.All(axis => axis.IsScalar))
            return variable.Cells.Select(cell => Step([.. _valuation.Indices(cell)]));

        var names = _valuation.IndexNames(variable);
        var inRange = string.Join(" && ", variable.Axes.Zip(names, words.Types.Within).OfType<string>());
        var guard = inRange.Length == 0 ? "" : $"({inRange}) -> ";
        return [$"sum {string.Join(", ", _valuation.IndexDeclarations(variable))} . {guard}{Step(names)}"];
    }

    private string SetSummand(CellUpdate update)
    {
        var cell = _valuation.Cell(update.Cell);
        var value = words.Types.Value(_model.Cells[update.Cell].Domain.Sort, update.Value);
        return $"set({cell}, {value}) . {Call(_valuation.Put(_valuation.Current, cell, value))}";
    }

    private string Pair(string action) => $"{ProcessHalf(action)} | {GlobsHalf(action)} -> {Whole(action)}";

    private string Call(string valuation) => $"{_names.Generated("Globs")}({valuation})";

    private string AssignmentOf(Variable variable) => fragment.IsHidden(variable) ? HiddenAssign : Assign;

    private string ProcessHalf(string action) => _names.Generated(action + "P");

    private string GlobsHalf(string action) => _names.Generated(action + "G");

    // A visible assignment keeps the label that it has in the model.
    private string Whole(string action) => action == Assign ? action : _names.Generated(action);
}
