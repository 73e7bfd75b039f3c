using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>The paper's Globs process for any number of variables, with the data it needs. The valuation is one structure, and an array a list in it.</summary>
internal sealed class Globs(Model model, Mcrl2Names names, Func<Variable, bool> isHidden)
{
    private readonly DataWriter _data = new(names, (_, _) => "");

    public string Declaration => $"{G}: {Valuation}";

    public string Var => names.Generated("Var");

    /// <summary>The sorts for which <c>assign</c>, <c>value</c> and <c>set</c> are declared.</summary>
    public List<Sort> Sorts { get; } = [.. model.Variables.Select(v => v.Domain.Sort).Distinct()];

    public string Initial => $"{names.Generated("Globs")}({Structure(model.Variables.Select(InitialValue))})";

    public IEnumerable<string> Pairs =>
        Assignments
            .Select(a => $"{names.Generated(a + "P")} | {names.Generated(a + "G")} -> {Result(a)}")
            .Append($"{names.Generated("checkP")} | {names.Generated("checkG")} -> {names.Generated("check")}");

    public IEnumerable<string> Hidden => Assignments.Skip(1).Select(Result);

    private string G => names.Generated("g");

    private string Valuation => names.Generated("Valuation");

    private string[] Assignments => model.Variables.Exists(v => isHidden(v)) ? ["assign", "hidden_assign"] : ["assign"];

    public string Check(string side, string condition) => $"{names.Generated("check" + side)}({G}, {condition})";

    public string AssignAction(Variable variable, string side) =>
        names.Generated((isHidden(variable) ? "hidden_assign" : "assign") + side);

    public string Read(Variable variable, IEnumerable<string> indices) =>
        DataWriter.Apply(Function("get", variable), [G, .. indices]);

    public IEnumerable<string> SortDeclarations() =>
        [
            $"{Var} = struct {string.Join(" | ", model.Variables.Select(v => DataWriter.Apply(names.Data(v.Name), v.Axes.Select(a => names.Sort(a.Sort)))))};",
            $"{Valuation} = struct {Structure(model.Variables.Select(v => v.Axes.Length == 0 ? $"{Function("get", v)}: {SortOf(v)}" : $"{Function("all", v)}: List({SortOf(v)})"))};",
        ];

    public IEnumerable<string> ActionDeclarations()
    {
        string[] actions =
        [
            .. Assignments.SelectMany(a => new[] { Result(a), names.Generated(a + "P"), names.Generated(a + "G") }),
            "value",
            "set",
        ];
        return Sorts
            .Select(sort => $"{string.Join(", ", actions)}: {Var} # {names.Sort(sort)};")
            .Append(
                $"{names.Generated("check")}, {names.Generated("checkP")}, {names.Generated("checkG")}: {Valuation} # Bool;"
            );
    }

    /// <summary>The maps and their equations.</summary>
    public IEnumerable<string> Functions()
    {
        var (replace, list, rest, n, d) = (
            names.Generated("replace"),
            names.Generated("e"),
            names.Generated("rest"),
            names.Generated("n"),
            names.Generated("new")
        );
        foreach (var sort in model.Variables.Where(v => v.Axes.Length > 0).Select(SortOf).Distinct())
        {
            yield return $"map {replace}: List({sort}) # Int # {sort} -> List({sort});\nvar {list}, {d}: {sort}; {rest}: List({sort}); {n}: Int;\n"
                + $"eqn {replace}({list} |> {rest}, {n}, {d}) = if({n} == 0, {d} |> {rest}, {list} |> {replace}({rest}, {n} - 1, {d}));";
        }
        foreach (
            var sort in model
                .Variables.SelectMany(v => v.Axes)
                .Select(a => a.Sort)
                .Where(s => s != Sort.Integer)
                .Distinct()
        )
            yield return $"map {Place(sort)}: {names.Sort(sort)} -> Int;\neqn {string.Join(' ', sort.Values!.Select((_, i) => $"{Place(sort)}({_data.Value(sort, i)}) = {i};"))}";
        if (model.Variables.Count > 0)
            yield return $"map {string.Join(' ', Sorts.Select(sort => $"{names.Generated("put")}: {Valuation} # {Var} # {names.Sort(sort)} -> {Valuation};"))}";
        foreach (var v in model.Variables)
        {
            var (indices, all) = (Indices(v), $"{Function("all", v)}({G})");
            var fields = model.Variables.Select(o =>
                o != v ? $"{Function(o.Axes.Length == 0 ? "get" : "all", o)}({G})"
                : v.Axes.Length == 0 ? d
                : $"{replace}({all}, {Position(v, indices)}, {d})"
            );
            var equations =
                $"var {Declaration};{string.Concat(v.Axes.Select((a, i) => $" {indices[i]}: {names.Sort(a.Sort)};"))} {d}: {SortOf(v)};\neqn {Put(_data.Cell(v, indices), d)} = {Structure(fields)};";
            yield return v.Axes.Length == 0
                ? equations
                : $"map {Function("get", v)}: {Valuation}{string.Concat(v.Axes.Select(a => $" # {names.Sort(a.Sort)}"))} -> {SortOf(v)};\n{equations}\n    {Read(v, indices)} = {all} . Int2Nat({Position(v, indices)});";
        }
    }

    public string Equation(IEnumerable<CellUpdate> sets)
    {
        var (self, check, d) = (names.Generated("Globs"), Check("G", "true"), names.Generated("new"));
        List<string> summands = [$"{check} . {self}({G})", $"({check} | {check}) . {self}({G})"];
        // One summand for each sort, and not for each variable: only then can mcrl22lps eliminate the sum over the new value.
        var target = names.Generated("v");
        foreach (var (action, sort) in model.Variables.Select(v => (AssignAction(v, "G"), SortOf(v))).Distinct())
            summands.Add(
                $"sum {target}: {Var}, {d}: {sort} . ({check} | {action}({target}, {d})) . {self}({Put(target, d)})"
            );
        foreach (var v in model.Variables)
        {
            var indices = Indices(v);
            var binders = v.Axes.Select((a, i) => $"{indices[i]}: {names.Sort(a.Sort)}").ToList();
            var bounds = string.Join(
                " && ",
                v.Axes.Index()
                    .Where(a => a.Item.Sort == Sort.Integer)
                    .Select(a =>
                        $"{Sort.Integer.Spell(a.Item.Low)} <= {indices[a.Index]} && {indices[a.Index]} <= {Sort.Integer.Spell(a.Item.High)}"
                    )
            );
            var inRange = bounds.Length == 0 ? "" : $"({bounds}) -> ";
            summands.Add(
                $"{(binders.Count == 0 ? "" : $"sum {string.Join(", ", binders)} . ")}{inRange}value({_data.Cell(v, indices)}, {Read(v, indices)}) . {self}({G})"
            );
        }
        foreach (var (cell, value) in sets)
        {
            var v = model.Cells[cell];
            string[] indices = [.. v.IndicesOf(cell).Select((index, axis) => _data.Value(v.Axes[axis].Sort, index))];
            summands.Add(
                $"set({_data.Cell(v, indices)}, {_data.Value(v.Domain.Sort, value)}) . {self}({Put(_data.Cell(v, indices), _data.Value(v.Domain.Sort, value))})"
            );
        }
        return $"{self}({Declaration}) =\n    {string.Join("\n  + ", summands)};";
    }

    private string Result(string assignment) => assignment == "assign" ? assignment : names.Generated(assignment);

    private string SortOf(Variable v) => names.Sort(v.Domain.Sort);

    private string Function(string verb, Variable v) => names.Generated($"{verb}_{names.Data(v.Name)}");

    private string Place(Sort sort) => names.Generated($"place_{names.Sort(sort)}");

    private string[] Indices(Variable v) => [.. v.Axes.Select((_, i) => names.Generated($"i{i + 1}"))];

    private string Structure(IEnumerable<string> fields) => DataWriter.Apply(names.Generated("valuation"), fields);

    private string Put(string cell, string value) => $"{names.Generated("put")}({G}, {cell}, {value})";

    private string InitialValue(Variable v) =>
        string.Join(", ", v.Cells.Select(cell => _data.Value(v.Domain.Sort, model.InitialValues[cell]))) is var values
        && v.Axes.Length == 0
            ? values
            : $"[{values}]";

    private string Position(Variable v, string[] indices) =>
        v
            .Axes.Index()
            .Aggregate("", (outer, axis) => (axis.Index == 0 ? "" : $"({outer}) * {axis.Item.Size} + ")
                + (
                    axis.Item.Sort != Sort.Integer ? $"{Place(axis.Item.Sort)}({indices[axis.Index]})"
                    : axis.Item.Low == 0 ? indices[axis.Index]
                    : $"{indices[axis.Index]} - ({Sort.Integer.Spell(axis.Item.Low)})"
                ));
}
