using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// The model's sorts and values in mCRL2: structs, lists and finite sets. A bag is the list of its members in order,
/// and a map that of its items. What they need beyond those is declared when
/// it is first asked for, so write <see cref="SortDeclarations"/> and <see cref="Functions"/> last.
/// </summary>
internal sealed partial class DataTypes(Model model, Mcrl2Names names)
{
    /// <summary>A composite type with more values than this is not listed.</summary>
    public const int MostListed = 4096;

    private readonly Dictionary<string, string> _optionals = [];
    private readonly Dictionary<object, string> _helpers = [];
    private readonly List<string> _functions = [];

    public IEnumerable<string> Functions => _functions;

    private string X => names.Generated("x");

    /// <summary>A name with its arguments, if it has any.</summary>
    public static string Apply(string name, IEnumerable<string> arguments)
    {
        var list = string.Join(", ", arguments);
        return list.Length > 0 ? $"{name}({list})" : name;
    }

    /// <summary>A function with its one equation.</summary>
    /// <param name="when">A condition on that equation.</param>
    public static string Map(
        string name,
        IReadOnlyList<(string Name, string Sort)> parameters,
        string result,
        string body,
        string? when = null
    )
    {
        var condition = when is null ? "" : $"{when} -> ";
        var equation = $"eqn {condition}{Apply(name, parameters.Select(p => p.Name))} = {body};";
        if (parameters.Count == 0)
            return $"map {name}: {result};\n{equation}";

        var signature = $"map {name}: {string.Join(" # ", parameters.Select(p => p.Sort))} -> {result};";
        var variables = string.Join(' ', parameters.Select(p => $"{p.Name}: {p.Sort};"));
        return $"{signature}\nvar {variables}\n{equation}";
    }

    public static bool IsNumber(Sort sort) => sort.Kind is SortKind.Integer or SortKind.Symmetric;

    /// <summary>Several sorts have one name, since a symmetric sort is just Int.</summary>
    public string Name(Sort sort) =>
        sort.Kind switch
        {
            SortKind.Integer or SortKind.Symmetric => "Int",
            SortKind.Nothing => "Bool",
            SortKind.List or SortKind.Bag or SortKind.Map => $"List({Name(sort.Item!)})",
            SortKind.Set => $"FSet({Name(sort.Item!)})",
            SortKind.Optional => OptionalName(sort),
            SortKind.Enumeration or SortKind.Record or SortKind.Variant => names.Sort(sort),
        };

    public IEnumerable<string> SortDeclarations()
    {
        List<string> declared = [.. model.DeclaredSorts.Where(sort => !IsNumber(sort)).Select(Struct)];
        return [.. declared, .. _optionals.Values];
    }

    public string Value(Sort sort, Datum value) =>
        sort.Kind switch
        {
            SortKind.Optional => value.IsNil ? Nil(sort) : Some(sort, Value(sort.Item!, value)),
            SortKind.Record => Record(
                sort,
                sort.Fields.Zip(value.Items, (each, item) => Value(each.Domain.Sort, item))
            ),
            SortKind.Variant => Value(sort.Cases[value.Case], value.Payload),
            SortKind.List or SortKind.Set or SortKind.Bag or SortKind.Map => Literal(
                sort,
                value.Items.Select(item => Value(sort.Item!, item))
            ),
            SortKind.Enumeration when sort != Sort.Bool => names.Data(sort.Spell(value)),
            SortKind.Integer or SortKind.Enumeration or SortKind.Symmetric or SortKind.Nothing => sort.Spell(value),
        };

    /// <param name="sort">It may be a case of a variant.</param>
    public string Record(Sort sort, IEnumerable<string> fields) => Apply(names.Data(sort.Name), fields);

    /// <param name="owner">A record or a variant, as for the next.</param>
    public string Field(Sort owner, long place, string of) => $"{Projection(owner, owner.Fields[place])}({of})";

    /// <summary>A value with one field replaced.</summary>
    public string WithField(Sort owner, long place, string old, string value)
    {
        string Rebuilt(Sort record) =>
            Record(
                record,
                record.Fields.Select(each =>
                    each == owner.Fields[place] ? value : Field(owner, owner.PlaceOf(each), old)
                )
            );

        return owner.Kind == SortKind.Record
            ? Rebuilt(owner)
            : ByCase([.. owner.CasesWith(place).Select(@case => owner.Cases[@case])], old, Rebuilt);
    }

    public string Is(Sort @case, string variant) => $"{Recogniser(@case)}({variant})";

    /// <summary>
    /// A collection or a map. mCRL2 cannot always tell the sort of one from its items, so it may get a cast.
    /// </summary>
    public string Literal(Sort sort, IEnumerable<string> items)
    {
        var list = string.Join(", ", items);
        var literal = sort.Kind != SortKind.Set ? $"[{list}]" : $"{{{list}}}";
        if (list.Length > 0 && !IsNumber(sort.Item!) && sort.Kind != SortKind.Set)
            return literal;

        var cast = Helper(("as", Name(sort)), $"as_{Tag(sort)}", name => Definition(name, sort, Name(sort), X));
        return $"{cast}({literal})";
    }

    public string Some(Sort optional, string value) => $"{OptionalPart("some", optional)}({value})";

    /// <summary>See <see cref="Subtyping"/>. A <c>nil</c> that has no place is left unevaluated.</summary>
    public string Convert(Sort from, Sort to, string value)
    {
        if (Name(from) == Name(to))
            return value;
        if (from.IsOptional && !to.IsOptional)
            return Convert(from.Item!, to, The(from, value));
        if (to.IsOptional && !from.IsOptional)
            return Some(to, Convert(from, to.Item!, value));

        var convert = Helper((Name(from), Name(to)), $"to_{Tag(to)}", name => Conversion(name, from, to));
        return $"{convert}({value})";
    }

    /// <summary>A list with one item replaced.</summary>
    public string Replace(Sort item, string list, string place, string value)
    {
        var sort = Name(item);
        var (rest, n, replacement) = (names.Generated("rest"), names.Generated("n"), names.Generated("new"));
        string Define(string name) =>
            $"map {name}: List({sort}) # Int # {sort} -> List({sort});\n"
            + $"var {X}, {replacement}: {sort}; {rest}: List({sort}); {n}: Int;\n"
            + $"eqn {name}({X} |> {rest}, {n}, {replacement}) = "
            + $"if({n} == 0, {replacement} |> {rest}, {X} |> {name}({rest}, {n} - 1, {replacement}));";

        return $"{Helper(("replace", sort), $"replace_{Tag(item)}", Define)}({list}, {place}, {value})";
    }

    /// <param name="function"><c>min</c> or <c>max</c>.</param>
    /// <param name="set">Of integers, and not empty.</param>
    public string Extreme(string function, string set)
    {
        var sort = Sort.Integer.Set;
        var (first, rest) = Split(sort);
        string Define(string self) =>
            Recursion(self, sort, "Int", ifEmpty: "0", $"if(#{X} == 1, {first}, {function}({first}, {self}({rest})))");

        return $"{Helper(function, $"{function}_member", Define)}({set})";
    }

    /// <summary>The value that has a number, in a domain of at most <see cref="MostListed"/>.</summary>
    public string Numbered(Domain domain, string number)
    {
        string Define(string name)
        {
            var values = domain.Values().Select(value => Value(domain.Sort, value));
            return $"map {name}: List({Name(domain.Sort)});\neqn {name} = [{string.Join(", ", values)}];";
        }

        return $"({Helper(("all", domain), $"all_{Tag(domain.Sort)}", Define)} . Int2Nat({number}))";
    }

    /// <summary>The condition that a value is in a domain. Null if its sort says so.</summary>
    public string? Within(Domain domain, string value)
    {
        if (IsNumber(domain.Sort))
            return $"{Value(domain.Sort, domain.Low)} <= {value} && {value} <= {Value(domain.Sort, domain.High)}";
        if (domain.IsScalar)
            return null;

        var test = Helper(("within", domain), $"is_{Tag(domain.Sort)}", name => Membership(name, domain));
        return domain.Kind switch
        {
            SortKind.Map => $"#{value} == {domain.Capacity} && {test}({value})",
            SortKind.Bag => $"{test}({value}) && {value} == {InOrder(domain.Sort.Item!.List, value)}",
            _ => $"{test}({value})",
        };
    }

    private string Membership(string self, Domain domain)
    {
        var sort = domain.Sort;
        string Test(Domain part, string value) => Within(part, value) ?? "true";
        string OfFields(Sort record) =>
            string.Join(
                " && ",
                record.Fields.Select(each => Test(each.Domain, Field(sort, sort.PlaceOf(each), X))).Prepend("true")
            );

        if (sort.Kind == SortKind.Record)
            return Definition(self, sort, "Bool", OfFields(sort));
        if (sort.Kind == SortKind.Variant)
            return Definition(self, sort, "Bool", ByCase(sort.Cases, X, OfFields));

        if (sort.IsOptional)
            return Definition(self, sort, "Bool", $"if({X} == {Nil(sort)}, true, {Test(domain.Item!, The(sort, X))})");

        var (first, rest) = Split(sort);
        var fits = domain is SetDomain { HasBound: false } ? "" : $"#{X} <= {domain.Capacity} && ";
        return Recursion(self, sort, "Bool", ifEmpty: "true", $"{fits}{Test(domain.Item!, first)} && {self}({rest})");
    }

    private string Conversion(string self, Sort from, Sort to)
    {
        // Nothing has no value to convert.
        if (from == Sort.Nothing)
            return $"map {self}: {Name(from)} -> {Name(to)};";
        if (from.IsOptional)
            return Definition(
                self,
                from,
                Name(to),
                $"if({X} == {Nil(from)}, {Nil(to)}, {Convert(from.Item!, to, The(from, X))})"
            );

        var (first, rest) = Split(from);
        var converted = Literal(to, [Convert(from.Item!, to.Item!, first)]);
        var joined = $"{converted} {(to.Kind == SortKind.Set ? "+" : "++")} {self}({rest})";
        return Recursion(self, from, Name(to), ifEmpty: Literal(to, []), joined);
    }

    // One item of a list or a set that is not empty, and the others.
    private (string First, string Others) Split(Sort collection) =>
        collection.Kind != SortKind.Set
            ? ($"head({X})", $"tail({X})")
            : ($"pick({X})", $"{X} - {Literal(collection, [$"pick({X})"])}");

    private string Definition(string name, Sort takes, string gives, string body) =>
        Map(name, [(X, Name(takes))], gives, body);

    // With an 'if' in place of the conditions, mCRL2 would rewrite a call on a variable for ever.
    private string Recursion(string name, Sort takes, string gives, string ifEmpty, string otherwise) =>
        $"map {name}: {Name(takes)} -> {gives};\nvar {X}: {Name(takes)};\n"
        + $"eqn #{X} == 0 -> {name}({X}) = {ifEmpty};\n    #{X} != 0 -> {name}({X}) = {otherwise};";

    private string Helper(object key, string wish, Func<string, string> define)
    {
        if (_helpers.TryGetValue(key, out var known))
            return known;

        var name = _helpers[key] = names.Fresh(wish);
        _functions.Add(define(name));
        return name;
    }

    // The variant is taken to be of the last case if it is of no other.
    private string ByCase(Sort[] cases, string variant, Func<Sort, string> write) =>
        string.Concat(cases[..^1].Select(@case => $"if({Is(@case, variant)}, {write(@case)}, "))
        + write(cases[^1])
        + new string(')', cases.Length - 1);

    private string Struct(Sort sort)
    {
        string Constructor(Sort record) =>
            Record(record, record.Fields.Select(each => $"{Projection(sort, each)}: {Name(each.Domain.Sort)}"));

        var constructors = sort.Kind switch
        {
            SortKind.Enumeration => sort.Values!.Select(names.Data),
            SortKind.Variant => sort.Cases.Select(@case => $"{Constructor(@case)}?{Recogniser(@case)}"),
            _ => [Constructor(sort)],
        };
        return $"{Name(sort)} = struct {string.Join(" | ", constructors)};";
    }

    private string Recogniser(Sort @case) => names.Generated($"is_{Mcrl2Names.ToAscii(@case.Name)}", key: @case);

    private string Projection(Sort record, RecordField field) =>
        names.Generated($"{Name(record)}_{Mcrl2Names.ToAscii(field.Name)}", key: (record, field.Name));

    private string OptionalName(Sort optional)
    {
        var item = Name(optional.Item!);
        string Part(string word) => names.Generated($"{word}_{Tag(optional.Item!)}", key: (word, item));

        _optionals.TryAdd(item, $"{Part("Maybe")} = struct {Part("nil")} | {Part("some")}({Part("the")}: {item});");
        return Part("Maybe");
    }

    private string OptionalPart(string word, Sort optional)
    {
        OptionalName(optional);
        return names.Generated($"{word}_{Tag(optional.Item!)}", key: (word, Name(optional.Item!)));
    }

    private string Nil(Sort optional) => OptionalPart("nil", optional);

    private string The(Sort optional, string value) => $"{OptionalPart("the", optional)}({value})";

    // A sort as a part of a name.
    private string Tag(Sort sort) => Name(sort).Replace('(', '_').Replace(")", "", StringComparison.Ordinal);
}
