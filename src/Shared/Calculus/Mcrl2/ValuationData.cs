using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// The valuation as mCRL2 data: one structure with a field for each variable, and a list for an array.
/// </summary>
internal sealed class ValuationData(Model model, Mcrl2Names names)
{
    private readonly DataWriter _data = new(names);

    /// <summary>The sorts that variables have.</summary>
    public List<Sort> Sorts { get; } = [.. model.Variables.Select(v => v.Domain.Sort).Distinct()];

    /// <summary>The sort whose values name the cells.</summary>
    public string CellSort => names.Generated("Var");

    /// <summary>The sort of the structure.</summary>
    public string Sort => names.Generated("Valuation");

    /// <summary>The name of the current valuation, wherever it is bound.</summary>
    public string Current => names.Generated("g");

    public string Declaration => $"{Current}: {Sort}";

    /// <summary>The name of a value that is written.</summary>
    public string NewValue => names.Generated("new");

    public string Initial => Structure(model.Variables.Select(InitialValue));

    private string Replace => names.Generated("replace");

    public string SortOf(Variable variable) => names.Sort(variable.Domain.Sort);

    /// <summary>The names of a variable's indices.</summary>
    public string[] IndexNames(Variable variable) =>
        [.. variable.Axes.Select((_, axis) => names.Generated($"i{axis + 1}"))];

    public IEnumerable<string> IndexDeclarations(Variable variable) =>
        IndexNames(variable).Zip(variable.Axes, (index, axis) => $"{index}: {names.Sort(axis.Sort)}");

    public string Read(Variable variable, IEnumerable<string> indices) =>
        DataWriter.Apply(Function("get", variable), [Current, .. indices]);

    public string Put(string cell, string value) => $"{names.Generated("put")}({Current}, {cell}, {value})";

    public IEnumerable<string> SortDeclarations()
    {
        string Constructor(Variable v) => _data.Cell(v, v.Axes.Select(axis => names.Sort(axis.Sort)));
        string Field(Variable v) =>
            v.Axes.Length == 0 ? $"{Projection(v)}: {SortOf(v)}" : $"{Projection(v)}: List({SortOf(v)})";

        yield return $"{CellSort} = struct {string.Join(" | ", model.Variables.Select(Constructor))};";
        yield return $"{Sort} = struct {Structure(model.Variables.Select(Field))};";
    }

    /// <summary>The maps and their equations, each a section of the specification.</summary>
    public IEnumerable<string> Functions()
    {
        var elementSorts = model.Variables.Where(v => v.Axes.Length > 0).Select(SortOf).Distinct();
        var axisSorts = model.Variables.SelectMany(v => v.Axes).Select(axis => axis.Sort).Distinct();
        return
        [
            .. elementSorts.Select(ReplaceFunction),
            .. axisSorts.Where(sort => sort != Terms.Sort.Integer).Select(PlaceFunction),
            .. model.Variables.Count > 0 ? [PutDeclaration()] : Array.Empty<string>(),
            .. model.Variables.Select(Accessors),
        ];
    }

    // A list with one element replaced.
    private string ReplaceFunction(string sort)
    {
        var head = names.Generated("e");
        var tail = names.Generated("rest");
        var n = names.Generated("n");
        var here = $"{NewValue} |> {tail}";
        var later = $"{head} |> {Replace}({tail}, {n} - 1, {NewValue})";
        return $"map {Replace}: List({sort}) # Int # {sort} -> List({sort});\n"
            + $"var {head}, {NewValue}: {sort}; {tail}: List({sort}); {n}: Int;\n"
            + $"eqn {Replace}({head} |> {tail}, {n}, {NewValue}) = if({n} == 0, {here}, {later});";
    }

    // The number of each value of an enumeration that is used as an axis.
    private string PlaceFunction(Sort sort)
    {
        var equations = sort.Values!.Select((_, value) => $"{Place(sort)}({_data.Value(sort, value)}) = {value};");
        return $"map {Place(sort)}: {names.Sort(sort)} -> Int;\neqn {string.Join(' ', equations)}";
    }

    private string PutDeclaration()
    {
        var overloads = Sorts.Select(sort =>
            $"{names.Generated("put")}: {Sort} # {CellSort} # {names.Sort(sort)} -> {Sort};"
        );
        return $"map {string.Join(' ', overloads)}";
    }

    // How to write a variable and, for an array, how to read it. A plain variable is read by its projection.
    private string Accessors(Variable variable)
    {
        var indices = IndexNames(variable);
        var isArray = variable.Axes.Length > 0;
        var position = Position(variable, indices);
        string OldField(Variable v) => $"{Projection(v)}({Current})";

        var newField = isArray ? $"{Replace}({OldField(variable)}, {position}, {NewValue})" : NewValue;
        var updated = Structure(model.Variables.Select(v => v == variable ? newField : OldField(v)));
        string[] declarations = [Declaration, .. IndexDeclarations(variable), $"{NewValue}: {SortOf(variable)}"];
        var put =
            $"var {string.Join("; ", declarations)};\neqn {Put(_data.Cell(variable, indices), NewValue)} = {updated};";
        if (!isArray)
            return put;

        var parameters = string.Join(" # ", [Sort, .. variable.Axes.Select(axis => names.Sort(axis.Sort))]);
        return $"map {Function("get", variable)}: {parameters} -> {SortOf(variable)};\n"
            + $"{put}\n"
            + $"    {Read(variable, indices)} = {OldField(variable)} . Int2Nat({position});";
    }

    // Where an element is in its array's list.
    private string Position(Variable variable, string[] indices)
    {
        var position = "";
        foreach (var (axis, index) in variable.Axes.Zip(indices))
        {
            var offset = Offset(axis, index);
            position = position.Length == 0 ? offset : $"({position}) * {axis.Size} + {offset}";
        }
        return position;
    }

    private string Offset(Domain axis, string index)
    {
        if (axis.Sort != Terms.Sort.Integer)
            return $"{Place(axis.Sort)}({index})";
        return axis.Low == 0 ? index : $"{index} - ({axis.Sort.Spell(axis.Low)})";
    }

    private string InitialValue(Variable variable)
    {
        var values = variable.Cells.Select(cell => _data.Value(variable.Domain.Sort, model.InitialValues[cell]));
        var list = string.Join(", ", values);
        return variable.Axes.Length == 0 ? list : $"[{list}]";
    }

    private string Projection(Variable variable) => Function(variable.Axes.Length == 0 ? "get" : "all", variable);

    private string Function(string verb, Variable variable) => names.Generated($"{verb}_{names.Data(variable.Name)}");

    private string Place(Sort sort) => names.Generated($"place_{names.Sort(sort)}");

    private string Structure(IEnumerable<string> fields) => DataWriter.Apply(names.Generated("valuation"), fields);
}
