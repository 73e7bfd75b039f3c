using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// The valuation as mCRL2 data: one structure with a field for each cell. Indexing a list takes mCRL2 a rewrite step
/// and some arithmetic for each item that it passes, which makes exploring five times as slow. So only arrays that
/// would make the structure too wide are lists.
/// </summary>
internal sealed class ValuationData
{
    // Each field has an equation that names all the others.
    private const int MostFields = 128;

    private readonly Model _model;
    private readonly Mcrl2Names _names;
    private readonly DataTypes _types;
    private readonly HashSet<Variable> _lists = [];

    public ValuationData(Model model, Mcrl2Names names, DataTypes types)
    {
        _model = model;
        _names = names;
        _types = types;

        var fields = 0;
        foreach (var array in model.Variables.Where(v => v.Axes.Length > 0).OrderBy(v => v.CellCount))
        {
            fields += array.CellCount;
            if (fields > MostFields || array.CellCount == 0)
                _lists.Add(array);
        }
    }

    /// <summary>The sorts that <c>value</c> can show, one for each name that mCRL2 knows them by.</summary>
    public List<Sort> Sorts =>
        field ??= [.. _model.Variables.Select(v => v.Domain.Sort).Append(Values.Sort.Bool).DistinctBy(_types.Name)];

    /// <summary>The sort whose values name the cells.</summary>
    public string CellSort => _names.Generated("Var");

    /// <summary>The sort of the structure.</summary>
    public string Sort => _names.Generated("Valuation");

    /// <summary>The name of the current valuation, wherever it is bound.</summary>
    public string Current => _names.Generated("g");

    public string Declaration => $"{Current}: {Sort}";

    /// <summary>The name of a value that is written.</summary>
    public string NewValue => _names.Generated("new");

    /// <summary>A condition that mCRL2 can decide only once it has the current valuation's value.</summary>
    public string IsKnown => $"{Recogniser}({Current})";

    private string Recogniser => _names.Generated("is_valuation");

    // The fields of the structure. A list has no cell of its own.
    private List<Slot> Slots =>
        field ??= [
            .. _model.Variables.SelectMany(v =>
                _lists.Contains(v) ? [new Slot(v, Cell: null)] : v.Cells.Select(cell => new Slot(v, cell))
            ),
        ];

    public string Literal(Datum[] valuation) => Structure(Slots.Select(slot => ValueIn(valuation, slot)));

    public string SortOf(Variable variable) => _types.Name(variable.Domain.Sort);

    public bool IsList(Variable variable) => _lists.Contains(variable);

    /// <summary>A variable with its indices, as the argument of <c>assign</c> or <c>value</c>.</summary>
    public string Cell(Variable variable, IEnumerable<string> indices) =>
        DataTypes.Apply(_names.Data(variable.Name), indices);

    public string Cell(int cell) => Cell(_model.Cells[cell], Indices(cell));

    public IEnumerable<string> Indices(int cell)
    {
        var variable = _model.Cells[cell];
        return variable.Axes.Zip(variable.IndicesOf(cell), (axis, index) => _types.Value(axis.Sort, index));
    }

    /// <summary>The names of a variable's indices.</summary>
    public string[] IndexNames(Variable variable) =>
        [.. variable.Axes.Select((_, axis) => _names.Generated($"i{axis + 1}"))];

    public IEnumerable<string> IndexDeclarations(Variable variable) =>
        IndexNames(variable).Zip(variable.Axes, (index, axis) => $"{index}: {_types.Name(axis.Sort)}");

    public string Read(string valuation, Variable variable, IEnumerable<string> indices) =>
        DataTypes.Apply(Function("get", variable), [valuation, .. indices]);

    public string Put(string valuation, string cell, string value) =>
        $"{_names.Generated("put")}({valuation}, {cell}, {value})";

    /// <param name="otherCells">Further constructors for the <see cref="CellSort"/>.</param>
    public IEnumerable<string> SortDeclarations(IEnumerable<string> otherCells)
    {
        string Constructor(Variable v) => Cell(v, v.Axes.Select(axis => _types.Name(axis.Sort)));
        string Field(Slot slot) =>
            $"{Projection(slot)}: {(slot.Cell is null ? $"List({SortOf(slot.Variable)})" : SortOf(slot.Variable))}";

        var cells = _model.Variables.Select(Constructor).Concat(otherCells);
        yield return $"{CellSort} = struct {string.Join(" | ", cells)};";
        yield return $"{Sort} = struct {Structure(Slots.Select(Field))}?{Recogniser};";
    }

    /// <summary>The maps and their equations, each a section of the specification.</summary>
    public List<string> Functions()
    {
        var overloads = Sorts.Select(sort =>
            $"{_names.Generated("put")}: {Sort} # {CellSort} # {_types.Name(sort)} -> {Sort};"
        );
        return [$"map {string.Join(' ', overloads)}", .. _model.Variables.Select(Accessors)];
    }

    // How to write a variable and, for an array, how to read it. A plain variable is read by its projection.
    private string Accessors(Variable variable)
    {
        string[] declarations = [Declaration, .. IndexDeclarations(variable), $"{NewValue}: {SortOf(variable)}"];
        var equations = Slots.Where(slot => slot.Variable == variable).SelectMany(Equations);
        var definition = $"var {string.Join("; ", declarations)};\neqn {string.Join("\n    ", equations)}";
        if (variable.Axes.Length == 0)
            return definition;

        var parameters = string.Join(" # ", [Sort, .. variable.Axes.Select(axis => _types.Name(axis.Sort))]);
        return $"map {Function("get", variable)}: {parameters} -> {SortOf(variable)};\n{definition}";
    }

    private IEnumerable<string> Equations(Slot slot)
    {
        var variable = slot.Variable;
        var indices = IndexNames(variable);
        var (when, read, written) = ("", Old(slot), NewValue);
        if (slot.Cell is not { } cell)
        {
            var position = Position(variable, indices);
            read = $"{Old(slot)} . Int2Nat({position})";
            written = _types.Replace(variable.Domain.Sort, Old(slot), position, NewValue);
        }
        else if (indices.Length > 0)
        {
            when = $"{string.Join(" && ", indices.Zip(Indices(cell), (name, value) => $"{name} == {value}"))} -> ";
        }

        var updated = Structure(Slots.Select(other => other == slot ? written : Old(other)));
        yield return $"{when}{Put(Current, Cell(variable, indices), NewValue)} = {updated};";
        if (indices.Length > 0)
            yield return $"{when}{Read(Current, variable, indices)} = {read};";
    }

    // Where an element is in its array's list.
    private string Position(Variable variable, string[] indices)
    {
        var position = "";
        foreach (var (axis, index) in variable.Axes.Zip(indices))
        {
            var offset = _types.PlaceOf(axis, index);
            position = position.Length == 0 ? offset : $"({position}) * {axis.Size} + {offset}";
        }

        return position;
    }

    private string ValueIn(Datum[] valuation, Slot slot)
    {
        string ValueOf(int cell) => _types.Value(slot.Variable.Domain.Sort, valuation[cell]);
        return slot.Cell is { } only ? ValueOf(only) : $"[{string.Join(", ", slot.Variable.Cells.Select(ValueOf))}]";
    }

    private string Old(Slot slot) => $"{Projection(slot)}({Current})";

    private string Projection(Slot slot) =>
        slot switch
        {
            { Cell: null } => Function("all", slot.Variable),
            { Variable.Axes.Length: 0 } => Function("get", slot.Variable),
            _ => _names.Generated(
                $"{_names.Data(slot.Variable.Name)}_{slot.Cell - slot.Variable.FirstCell}",
                key: slot
            ),
        };

    private string Function(string verb, Variable variable) => _names.Generated($"{verb}_{_names.Data(variable.Name)}");

    private string Structure(IEnumerable<string> fields) => DataTypes.Apply(_names.Generated("valuation"), fields);

    private sealed record Slot(Variable Variable, int? Cell);
}
