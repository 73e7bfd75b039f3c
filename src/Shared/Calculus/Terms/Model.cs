using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// A global variable or array. Its cells are numbered from <see cref="FirstCell"/>, the last axis fastest.
/// </summary>
internal sealed class Variable(int index, string name, Domain[] axes, Domain domain, int firstCell)
{
    public int Index { get; } = index;

    public string Name { get; } = name;

    public Domain[] Axes { get; } = axes;

    public Domain Domain { get; } = domain;

    /// <summary>The types of the indices and then of the value of an assignment.</summary>
    public Domain[] AssignmentDomains { get; } = [.. axes, domain];

    /// <summary>
    /// Whether the model has labels for assignments to it. A composite variable may have far more values than there
    /// are labels, so it gets them only if an <c>assign</c> names it.
    /// </summary>
    public bool HasLabels { get; set; } = domain.IsScalar;

    /// <summary>
    /// Whether it matters that a step reads it, as under the blocking kinds of justness. Folding then keeps each read
    /// that an evaluation makes. It must be set before any term is made ground.
    /// </summary>
    public bool HasObservedReads { get; set; }

    /// <summary>Whether each of its cells starts with every value that <see cref="Model.Initially"/> allows.</summary>
    public bool StartsWithAny { get; set; }

    /// <summary>The <see cref="AssignmentDomains"/>, with no value in the last if it has no labels.</summary>
    public Domain[] LabelDomains => HasLabels ? AssignmentDomains : [.. Axes, Sort.Integer.Least];

    /// <summary>That of its value as a whole, which for an array is a map.</summary>
    public Domain WholeDomain => Enumerable.Reverse(Axes).Aggregate(Domain, (item, axis) => new MapDomain(axis, item));

    /// <summary>Whether it stands for the value after a step. See <see cref="Model.WithNextState"/>.</summary>
    public bool IsOfNextState { get; set; }

    public int FirstCell { get; } = firstCell;

    public int CellCount { get; } = (int)Tuples.Count(axes);

    public IEnumerable<int> Cells => Enumerable.Range(FirstCell, CellCount);

    public int CellAt(Datum[] indices) => FirstCell + (int)Tuples.Rank(Axes, indices);

    public Datum[] IndicesOf(int cell) => Tuples.ValuesAt(Axes, (ulong)(cell - FirstCell));

    /// <summary>Its value in the <see cref="WholeDomain"/>, from those of its own cells.</summary>
    public Datum Whole(Datum[] cells)
    {
        var values = cells;
        for (var axis = Axes.Length - 1; axis >= 0; axis--)
        {
            var width = (int)Axes[axis].Size;
            var items = values;
            var maps = Enumerable.Range(0, (int)Tuples.Count(Axes[..axis]));
            values = [.. maps.Select(map => Datum.Sequence(items[(map * width)..((map + 1) * width)]))];
        }

        return values[0];
    }

    public string Spell(int cell) =>
        Axes.Length == 0
            ? Name
            : Name + string.Concat(IndicesOf(cell).Select((value, i) => $"[{Axes[i].Sort.Spell(value)}]"));
}

internal sealed record ActionSymbol(string Name, Domain[] Parameters);

/// <summary>Its bounds may use earlier parameters. Parameter number i has slot i.</summary>
internal sealed record Parameter(string Name, Extent Extent);

/// <summary>
/// A declared function. Its body checks the type of the result, and each call those of its arguments.
/// </summary>
internal sealed class Function(int index, string name, Parameter[] parameters, Expr body)
{
    public int Index { get; } = index;

    public string Name { get; } = name;

    public Parameter[] Parameters { get; } = parameters;

    public Expr Body { get; } = body;
}

internal sealed record ProcessDefinition(string Name, Parameter[] Parameters, Term Body);

/// <summary>The operand of an <c>encap</c> or a <c>hide</c>, both lists sorted.</summary>
internal sealed record NameSet(int[] Actions, int[] Variables)
{
    public bool HasAction(int action) => Array.BinarySearch(Actions, action) >= 0;

    public bool HasVariable(int variable) => Array.BinarySearch(Variables, variable) >= 0;
}

/// <summary>A bound and typed specification. Terms refer to its symbols by their index in these lists.</summary>
internal sealed class Model
{
    private Model? _withNextState;

    /// <summary>The sorts that have a name, each after those that it is made of.</summary>
    public List<Sort> Sorts { get; private init; } = [Sort.Bool, Sort.Integer];

    public IEnumerable<Sort> DeclaredSorts => Sorts.Where(sort => sort != Sort.Bool && sort != Sort.Integer);

    public List<Variable> Variables { get; } = [];

    /// <summary>The variable that each cell belongs to.</summary>
    public List<Variable> Cells { get; } = [];

    /// <summary>By cell: the first of the <see cref="InitialValuations"/>.</summary>
    public List<Datum> InitialValues { get; } = [];

    /// <summary>The ground conjuncts of the conditions on initial states, in the order of the text.</summary>
    public List<Expr> Initially { get; } = [];

    /// <summary>Each comes after those that it calls.</summary>
    public List<Function> Functions { get; private init; } = [];

    public List<ActionSymbol> Actions { get; } = [];

    /// <summary>The communication function γ, with both orders of every pair.</summary>
    public Dictionary<(int Action, int Partner), int> Communications { get; } = [];

    public List<NameSet> NameSets { get; } = [];

    public List<ProcessDefinition> Processes { get; } = [];

    /// <summary>Unless it is null, whoever lowers the model notes there which terms it takes to be one.</summary>
    public SharedPlaces? SharedPlaces { get; set; }

    /// <summary>
    /// Its types and variables, and after those each variable once more, for the state that a step leads to. So
    /// <c>after(x) = x</c> is an ordinary condition, on two valuations in a row. All variables must be declared by now.
    /// </summary>
    public Model WithNextState => LazyInitializer.EnsureInitialized(ref _withNextState, Doubled);

    public Variable AddVariable(string name, Domain[] axes, Domain domain, IEnumerable<Datum> initialValues)
    {
        var variable = new Variable(Variables.Count, name, axes, domain, Cells.Count);
        InitialValues.AddRange(initialValues);
        Variables.Add(variable);
        Cells.AddRange(Enumerable.Repeat(variable, variable.CellCount));
        return variable;
    }

    /// <summary>For each action, those that it communicates with and the results.</summary>
    public (int Partner, int Result)[][] Partners()
    {
        var pairs = Communications.ToLookup(c => c.Key.Action, c => (c.Key.Partner, Result: c.Value));
        return [.. Actions.Select((_, action) => pairs[action].ToArray())];
    }

    /// <summary>The parts of a term, and those of the bodies of all processes that it can come to call.</summary>
    public IEnumerable<Term> TermsCalledFrom(Term start)
    {
        var called = new HashSet<int>();
        var bodies = new Stack<Term>([start]);
        while (bodies.TryPop(out var body))
        {
            foreach (var term in body.Descendants())
            {
                yield return term;
                if (term.Kind == TermKind.Call && called.Add(term.Symbol))
                    bodies.Push(Processes[term.Symbol].Body);
            }
        }
    }

    public string SpellCell(int cell) => Cells[cell].Spell(cell);

    public string SpellValue(int cell, Datum value) => Cells[cell].Domain.Sort.Spell(value);

    private Model Doubled()
    {
        var doubled = new Model { Sorts = Sorts, Functions = Functions };
        doubled.Variables.AddRange(Variables);
        doubled.Cells.AddRange(Cells);
        foreach (var each in Variables)
            doubled.AddVariable(each.Name, each.Axes, each.Domain, initialValues: []).IsOfNextState = true;

        return doubled;
    }
}
