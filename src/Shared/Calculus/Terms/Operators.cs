using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// The table of operators. One that is left out is a compile error, and each row must say how it can fail. In a row, e
/// is the expression and x the values of its operands.
/// </summary>
internal static class Operators
{
    private static readonly Operator?[] Rows = new Operator[byte.MaxValue + 1];

    private static Datum? Fails => null;

    public static Operator Of(Op op) => Rows[(int)op] ??= Row(op);

    /// <summary>Those that take scalars, by their symbols.</summary>
    public static ILookup<string, Op> OnScalars =>
        field ??= Enum.GetValues<Op>().Where(op => Of(op).Signature is not null).ToLookup(op => Of(op).Symbol!);

    private static Operator Row(Op op) =>
        op switch
        {
            Op.Constant => Plain(
                Role.Reference,
                failure: null,
                e => e.Sort.Least.Around(e.Datum),
                e => new(e.Value, e.Value)
            ),
            Op.Local or Op.Type => Special(Role.Reference, domain: null),
            Op.Cell => Read(failure: null),
            Op.Element => Read(Failures.Axis),
            Op.Call => Special(Role.Reference, e => e.Function!.Body.Domain),

            Op.And => Junction("&&", Precedence.And, e => new(0, e.Operands.Min(o => o.High))),
            Op.Or => Junction("||", Precedence.Or, e => new(e.Operands.Max(o => o.Low), 1)),
            Op.If => Plain(
                Role.Lazy,
                failure: null,
                e => Domain.Hull(e.DomainAt(1), e.DomainAt(2)),
                Interval.OfBranches
            ) with
            {
                Symbol = "if",
            },
            Op.Succeeds => Special(Role.Lazy, WholeSort) with { Symbol = "succeeds" },

            Op.Forall or Op.Exists => Special(Role.Binder, WholeSort) with { Precedence = Precedence.Any },
            Op.Filter => Special(Role.Binder, e => new SetDomain(e.Extent.Hull, e.Extent.MostValues)),
            Op.Tabulate => Special(Role.Binder, e => new MapDomain(e.Sort.Key!, e.DomainAt(2))),
            Op.Gather => Special(Role.Binder, Gathered) with { Failure = Failures.Overflow, Bounds = BoundsOfTotal },
            Op.Members => Special(Role.Source, ItemOfFirst),
            Op.Subsets => Special(Role.Source, e => e.DomainAt(0)) with
            {
                Symbol = "subsets",
                Failure = Failures.ManySubsets,
            },
            Op.Between => Special(Role.Source, e => new ScalarDomain(
                Sort.Integer,
                e.Operands[0].Low,
                e.Operands[1].High
            )),
            Op.Let => Special(Role.Binder, e => e.DomainAt(1)) with { Precedence = Precedence.Any },

            Op.Chosen or Op.Kept or Op.Argument or Op.Derived => Special(Role.Unknown, domain: null) with
            {
                Symbol = "unknown",
            },

            Op.Not => Comparison("!") with
            {
                Precedence = Precedence.Not,
                Signature = new Signature(1, Sort.Bool, Sort.Bool),
                Bounds = e => new(1 - e.Operands[0].High, 1 - e.Operands[0].Low),
                Inversion = Inversion.Always,
            },
            Op.Equal => Comparison("=") with { Signature = null, Meaning = (_, x) => Datum.Truth(x[0] == x[1]) },
            Op.NotEqual => Comparison("!=") with { Signature = null, Meaning = (_, x) => Datum.Truth(x[0] != x[1]) },
            Op.Less => Comparison("<"),
            Op.LessOrEqual => Comparison("<="),
            Op.Greater => Comparison(">"),
            Op.GreaterOrEqual => Comparison(">="),

            Op.Negate => Integer(
                "-",
                1,
                Precedence.Primary,
                Failures.Overflow,
                (a, _) => new(-a.High, -a.Low),
                Inversion.Always
            ),
            Op.Abs => Integer("abs", 1, Precedence.Primary, Failures.Overflow, (a, _) =>
                new(0, Int128.Max(-a.Low, a.High))
            ),
            Op.Add => Integer("+", 2, Precedence.Sum, Failures.Overflow, Interval.Sum, Inversion.GivenTheOther),
            Op.Subtract => Integer(
                "-",
                2,
                Precedence.Sum,
                Failures.Overflow,
                Interval.Difference,
                Inversion.GivenTheOther
            ),
            Op.Multiply => Integer("*", 2, Precedence.Product, Failures.Overflow, Interval.Product),
            Op.Divide => Integer("div", 2, Precedence.Product, Failures.Divisor, (a, _) => Interval.Hull(a, default)),
            Op.Modulo => Integer("mod", 2, Precedence.Product, Failures.Divisor, (_, b) =>
                new(0, Int128.Max(b.High - 1, 0))
            ),
            Op.Min => Integer("min", 2, Precedence.Primary, failure: null, Interval.Lesser),
            Op.Max => Integer("max", 2, Precedence.Primary, failure: null, Interval.Greater),

            Op.Fit => Strict(
                null,
                Failures.Misfit,
                domain: null,
                (e, x) => e.Domain.Contains(x[0]) ? x[0] : Fails,
                Inversion.Always
            ),
            Op.Convert => Strict(
                null,
                Failures.Nil,
                e => e.DomainAt(0).As(e.Sort),
                (e, x) => e.Sort.Admits(x[0]) ? x[0] : Fails,
                Inversion.Always
            ),

            Op.Record => Strict(null, failure: null, WholeSort, (_, x) => Datum.Sequence(x), Inversion.Always),
            Op.Field => Strict(null, failure: null, TypeOfField, (e, x) => x[0].Items[e.Value]),

            Op.Case => Strict(
                null,
                failure: null,
                WholeSort,
                (e, x) => Datum.Variant(e.Value, Datum.Sequence(x)),
                Inversion.Always
            ),
            Op.Is => Strict(null, failure: null, WholeSort, (e, x) => Datum.Truth(x[0].Case == e.Value)) with
            {
                Precedence = Precedence.Comparison,
            },
            Op.CaseField => Strict(null, Failures.MissingField, TypeOfField, (e, x) => FieldOfCase(e, x[0])),
            Op.List => Strict(
                null,
                failure: null,
                e => new ListDomain(Items(e), e.Operands.Length),
                (_, x) => Datum.Sequence(x),
                Inversion.Always
            ),
            Op.Index => Strict(null, Failures.Place, ItemOfFirst, (_, x) => ItemAt(x[0], x[1].Number)),
            Op.Head => Strict("head", Failures.EmptyList, ItemOfFirst, (_, x) => ItemAt(x[0], 0)),
            Op.Tail => Strict("tail", Failures.EmptyList, Shorter, (_, x) =>
                x[0].Items is [_, .. var rest] ? Datum.Sequence(rest) : Fails
            ),
            Op.Concat => Infix("+", Precedence.Sum, Joined, (a, b) => Datum.Sequence([.. a.Items, .. b.Items])) with
            {
                Inversion = Inversion.GivenTheOther,
            },

            Op.Set => Strict(
                null,
                failure: null,
                e => new SetDomain(Items(e), e.Operands.Length),
                (_, x) => Datum.Set(x)
            ),
            Op.Bag => Strict(null, failure: null, e => e.DomainAt(0).As(e.Sort), (e, x) => e.Sort.WithBags(x[0])),
            Op.Union => Strict("+", failure: null, Joined, (e, x) =>
                e.Sort.Collect([.. x[0].Items, .. x[1].Items])
            ) with
            {
                Precedence = Precedence.Sum,
            },
            Op.Difference => Infix("-", Precedence.Sum, e => e.DomainAt(0), Without),
            Op.Intersection => Infix(
                "*",
                Precedence.Product,
                e => e.DomainAt(0),
                (a, b) => Datum.Set(a.Items.Where(b.Has))
            ),
            Op.Subset => Infix("<=", Precedence.Comparison, WholeSort, (a, b) => Datum.Truth(a.Items.All(b.Has))),

            Op.Size => Strict("size", failure: null, UpToCapacity, (_, x) => (Datum)x[0].Items.Length),
            Op.Least => Strict("min", Failures.NoMember, ItemOfFirst, (_, x) => ItemAt(x[0], 0)),
            Op.Greatest => Strict("max", Failures.NoMember, ItemOfFirst, (_, x) => ItemAt(x[0], x[0].Items.Length - 1)),
            Op.The => Strict("the", Failures.NotOneMember, ItemOfFirst, (_, x) =>
                x[0].Items is [var only] ? only : Fails
            ),
            Op.Member => Infix("in", Precedence.Comparison, WholeSort, (a, b) => Datum.Truth(b.Has(a))),
            Op.Count => Strict("count", failure: null, UpToCapacity, (_, x) => (Datum)x[0].Items.AsSpan().Count(x[1])),

            Op.Map => Strict(
                null,
                failure: null,
                e => new MapDomain(e.Sort.Key!, Items(e)),
                (_, x) => Datum.Sequence(x),
                Inversion.Always
            ),
            Op.Lookup => Strict(null, Failures.Key, ItemOfFirst, (e, x) =>
                ItemFor(e.Operands[0].Sort.Key!, x[0], x[1])
            ),
        };

    // The kinds of row.

    private static Operator Special(Role role, Func<Expr, Domain>? domain) =>
        new(role, Symbol: null, Precedence.Primary, Failure: null, domain);

    private static Operator Plain(
        Role role,
        Failure? failure,
        Func<Expr, Domain> domain,
        Func<Expr, Interval> bounds
    ) => new(role, Symbol: null, Precedence.Primary, failure, domain) { Bounds = bounds, IsPlain = true };

    private static Operator Read(Failure? failure) =>
        Plain(Role.Reference, failure, e => e.Variable!.Domain, e => Interval.Of(e.Variable!.Domain));

    private static Operator Junction(string symbol, Precedence precedence, Func<Expr, Interval> bounds) =>
        Plain(Role.Lazy, failure: null, WholeSort, bounds) with
        {
            Symbol = symbol,
            Precedence = precedence,
            Signature = new Signature(2, Sort.Bool, Sort.Bool),
        };

    private static Operator Comparison(string symbol) =>
        Plain(Role.Strict, failure: null, WholeSort, _ => new Interval(0, 1)) with
        {
            Symbol = symbol,
            Precedence = Precedence.Comparison,
            Signature = new Signature(2, Sort.Integer, Sort.Bool),
            Meaning = Calculate,
        };

    private static Operator Integer(
        string symbol,
        int operands,
        Precedence precedence,
        Failure? failure,
        Func<Interval, Interval, Interval> range,
        Inversion inversion = Inversion.Never
    ) =>
        Plain(Role.Strict, failure, WholeSort, e =>
            range(Interval.Known(e.Operands[0]), Interval.Known(e.Operands[^1]))
        ) with
        {
            Symbol = symbol,
            Precedence = precedence,
            Signature = new Signature(operands, Sort.Integer, Sort.Integer),
            Meaning = Calculate,
            Range = range,
            Inversion = inversion,
        };

    private static Operator Strict(
        string? name,
        Failure? failure,
        Func<Expr, Domain>? domain,
        Func<Expr, Datum[], Datum?> meaning,
        Inversion inversion = Inversion.Never
    ) => new(Role.Strict, name, Precedence.Primary, failure, domain) { Meaning = meaning, Inversion = inversion };

    // Its meaning has no way to fail.
    private static Operator Infix(
        string symbol,
        Precedence precedence,
        Func<Expr, Domain> domain,
        Func<Datum, Datum, Datum> meaning
    ) => new(Role.Strict, symbol, precedence, Failure: null, domain) { Meaning = (_, x) => meaning(x[0], x[1]) };

    // What rows share.

    private static Datum? Calculate(Expr e, Datum[] x)
    {
        var fault = false;
        var value = Arithmetic.Apply(e.Op, x[0].Number, x[^1].Number, ref fault);
        return fault ? Fails : value;
    }

    private static Datum? ItemAt(Datum list, long place) =>
        place >= 0 && place < list.Items.Length ? list.Items[place] : Fails;

    private static Datum? ItemFor(Domain keys, Datum map, Datum key) =>
        keys.Contains(key) ? map.Items[keys.PlaceOf(key)] : Fails;

    // Each member of the second takes one of the first away, so it serves sets and bags alike.
    private static Datum Without(Datum first, Datum second)
    {
        var left = second.Items.CountBy(member => member).ToDictionary();
        var kept = new List<Datum>();
        foreach (var member in first.Items)
        {
            if (left.GetValueOrDefault(member) > 0)
                left[member]--;
            else
                kept.Add(member);
        }

        return Datum.Bag(kept);
    }

    private static Datum? FieldOfCase(Expr e, Datum variant) =>
        ItemAt(variant.Payload, e.Operands[0].Sort.PlaceInCase(variant.Case, e.Value));

    private static Domain TypeOfField(Expr e) => e.SelectedField.Domain;

    private static Domain DomainAt(this Expr e, int place) => e.Operands[place].Domain;

    private static Domain WholeSort(Expr e) => e.Sort.Least;

    private static Domain Items(Expr literal) =>
        Domain.Hull(literal.Sort.Item!, literal.Operands.Select(item => item.Domain));

    private static Domain ItemOfFirst(Expr e) => e.DomainAt(0).Item!;

    private static ScalarDomain UpToCapacity(Expr e) => new(Sort.Integer, 0, e.DomainAt(0).Capacity);

    private static ListDomain Shorter(Expr tail) => new(ItemOfFirst(tail), Math.Max(0, tail.DomainAt(0).Capacity - 1));

    private static Domain Gathered(Expr e)
    {
        var body = e.DomainAt(2);
        return body.IsScalar ? body : Collection(e.Sort, body.Item!, (Int128)e.Extent.MostValues * body.Capacity);
    }

    // They hold each sum on the way too.
    private static Interval BoundsOfTotal(Expr e)
    {
        var (count, body) = ((Int128)e.Extent.MostValues, e.Operands[2]);
        return e.Sort == Sort.Integer
            ? new(Int128.Min(0, count * body.Low), Int128.Max(0, count * body.High))
            : default;
    }

    private static Domain Joined(Expr e)
    {
        var (left, right) = (e.DomainAt(0), e.DomainAt(1));
        return Collection(e.Sort, Domain.Hull(left.Item!, right.Item!), (Int128)left.Capacity + right.Capacity);
    }

    private static Domain Collection(Sort sort, Domain item, Int128 capacity) =>
        Domain.Collection(sort.Kind, item, long.CreateSaturating(capacity));
}
