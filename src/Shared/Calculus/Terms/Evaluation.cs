using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>The cells that some evaluations and blocks have read and written.</summary>
internal sealed class AccessLog
{
    public SortedSet<int> Reads { get; } = [];

    public SortedSet<int> Writes { get; } = [];
}

/// <summary>
/// The value of a ground expression under a valuation. A run-time error is thrown with its position and values.
/// </summary>
internal readonly record struct Evaluation(Datum[] Valuation, Bindings? Locals = null)
{
    private const int MostShownCells = 8;

    /// <summary>For expressions that read no variable.</summary>
    public static Evaluation Constants => new([]);

    /// <summary>
    /// Gives the values of <see cref="Op.Kept"/> and <see cref="Op.Chosen"/>, for the compiler's terms.
    /// </summary>
    public Func<Expr, Datum>? Unknowns { get; init; }

    public AccessLog? Log { get; init; }

    public Evaluation With(int slot, Datum value) => this with { Locals = new Bindings(slot, value, Locals) };

    public bool Holds(Expr e) => Of(e).Number != 0;

    public Datum Of(Expr e) =>
        e.Op switch
        {
            Op.Constant => e.Datum,
            Op.Local => Locals![e.Slot],
            Op.Cell => Read(e.Cell),
            Op.Element => Read(Cell(e.Variable!, e.Operands)),
            Op.And => Datum.Truth(e.Operands.All(Holds)),
            Op.Or => Datum.Truth(e.Operands.Any(Holds)),
            Op.If => Holds(e.Operands[0]) ? Of(e.Operands[1]) : Of(e.Operands[2]),
            Op.Forall => Datum.Truth(Instances(e).All(instance => instance.Body != 0)),
            Op.Exists => Datum.Truth(Instances(e).Any(instance => instance.Body != 0)),
            Op.Filter => Datum.Set(
                Instances(e).Where(instance => instance.Body != 0).Select(instance => instance.Value)
            ),
            Op.Gather => Gather(e),
            Op.Tabulate => Datum.Sequence([.. Instances(e).Select(instance => instance.Body)]),
            Op.Let => With(e.Slot, Of(e.Operands[0])).Of(e.Operands[1]),
            Op.Kept or Op.Chosen => Unknowns!(e),
            Op.Argument or Op.Derived => Of(e.Operands[0]),
            Op.Succeeds => Datum.Truth(TryOf(e.Operands[0]) is not null),
            _ => Strict(e),
        };

    /// <summary>Null if it is a run-time error.</summary>
    public Datum? TryOf(Expr e)
    {
        try
        {
            return Of(e);
        }
        catch (ModelException)
        {
            return null;
        }
    }

    /// <summary>The value, which must lie in the domain.</summary>
    /// <param name="what">Names the thing whose type <paramref name="domain"/> is.</param>
    public Datum In(Domain domain, Expr e, string what) => Checked(domain, Of(e), e, what);

    /// <summary>As <see cref="In"/>, for an expression whose value is known.</summary>
    public Datum Checked(Domain domain, Datum value, Expr e, string what) =>
        domain.Contains(value) ? value : throw Error(e, Failures.Outside(domain, value, what));

    public Domain DomainOf(Extent extent) =>
        extent.IsFixed ? extent.Hull : new ScalarDomain(extent.Sort, Of(extent.Low).Number, Of(extent.High).Number);

    /// <summary>What a binder gives its name, in order. Bounds and sources are evaluated at once.</summary>
    public IEnumerable<Datum> ValuesOf(Extent extent)
    {
        if (extent.Source is not { } source)
            return DomainOf(extent).Values();

        var operands = OperandsOf(source);
        return source.Op switch
        {
            Op.Members => operands[0].Items,
            Op.Between => new ScalarDomain(Sort.Integer, operands[0].Number, operands[1].Number).Values(),
            _ when operands[0].Items.Length <= Limits.SubsetMembers => Subsets(operands[0].Items),
            _ => throw FailureOf(source, operands),
        };
    }

    /// <summary>The cell that the indices select.</summary>
    public int Cell(Variable variable, ReadOnlySpan<Expr> indices)
    {
        var values = new Datum[indices.Length];
        for (var i = 0; i < values.Length; i++)
        {
            var axis = variable.Axes[i];
            values[i] = Of(indices[i]);
            if (!axis.Contains(values[i]))
            {
                var index = indices[i].Sort.Spell(values[i]);
                throw Error(indices[i], $"the index {index} is outside {axis}, the axis of {variable.Name}");
            }
        }

        return variable.CellAt(values);
    }

    /// <summary>An error at an expression, with the values of the cells that it reads.</summary>
    public ModelException Error(Expr e, string message, Location? at = null)
    {
        var cells = e.Descendants().Where(d => d.Op == Op.Cell).Reverse().Distinct().Take(MostShownCells);
        var values = string.Join(", ", cells.Select(Show));
        return new ModelException(at ?? e.At, values.Length == 0 ? message : $"{message} (with {values})");
    }

    private Datum Read(int cell)
    {
        Log?.Reads.Add(cell);
        return Valuation[cell];
    }

    // Lazy, so that a quantifier evaluates only as far as needed.
    private IEnumerable<(Datum Value, Datum Body)> Instances(Expr binder)
    {
        foreach (var value in ValuesOf(binder.Extent))
        {
            WorkBudget.Check();
            yield return (value, With(binder.Slot, value).Of(binder.Operands[2]));
        }
    }

    private Datum Gather(Expr e)
    {
        var items = new List<Datum>();
        var total = 0L;
        foreach (var (_, part) in Instances(e))
        {
            if (part.IsScalar)
                total = Sum(e, total, part.Number);
            else
                items.AddRange(part.Items);
        }

        return e.Sort.IsCollection ? e.Sort.Collect(items) : total;
    }

    private long Sum(Expr e, long a, long b)
    {
        var overflows = false;
        var sum = Arithmetic.Apply(Op.Add, a, b, ref overflows);
        return overflows ? throw FailureOf(e, [a, b]) : sum;
    }

    // Counting in binary gives them in the order of their type.
    private static IEnumerable<Datum> Subsets(Datum[] members) =>
        Enumerable
            .Range(0, 1 << members.Length)
            .Select(bits => Datum.Set(members.Where((_, place) => ((bits >> place) & 1) != 0)));

    private Datum Strict(Expr e)
    {
        var operands = OperandsOf(e);
        return e.Operator.Meaning!(e, operands) ?? throw FailureOf(e, operands);
    }

    private Datum[] OperandsOf(Expr e)
    {
        var operands = new Datum[e.Operands.Length];
        for (var i = 0; i < operands.Length; i++)
            operands[i] = Of(e.Operands[i]);

        return operands;
    }

    private ModelException FailureOf(Expr e, Datum[] operands) => Error(e, e.Operator.Failure!.Explain(e, operands));

    private string Show(Expr read) => $"{read.Variable!.Spell(read.Cell)} = {read.Sort.Spell(Valuation[read.Cell])}";
}
