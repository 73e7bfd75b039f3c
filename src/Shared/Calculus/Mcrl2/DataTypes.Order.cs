using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Mcrl2;

// The part that needs the order of a type. mCRL2's own is another one on lists, and only partial on sets.
internal sealed partial class DataTypes
{
    private string Y => names.Generated("y");

    /// <summary>The list of a collection's members in the order of their type, which is also their bag.</summary>
    public string InOrder(Sort collection, string value)
    {
        if (collection.Kind == SortKind.Bag)
            return value;

        var bag = collection.Item!.Bag;
        var (first, rest) = Split(collection);
        string Define(string self) =>
            Recursion(self, collection, Name(bag), ifEmpty: Literal(bag, []), Insert(bag, first, $"{self}({rest})"));

        return $"{Helper(("sorted", collection), $"sorted_{Tag(collection)}", Define)}({value})";
    }

    /// <summary>See <see cref="Subtyping.WithBags"/>.</summary>
    public string WithBags(Sort from, Sort to, string value)
    {
        string Define(string self)
        {
            if (from.IsOptional)
            {
                var some = Some(to, WithBags(from.Item!, to.Item!, The(from, X)));
                return Definition(self, from, Name(to), $"if({X} == {Nil(from)}, {X}, {some})");
            }

            var (first, rest) = Split(from);
            var item = WithBags(from.Item!, to.Item!, first);
            var joined = to.Kind switch
            {
                SortKind.Bag => Insert(to, item, $"{self}({rest})"),
                SortKind.Set => $"{Literal(to, [item])} + {self}({rest})",
                _ => $"{item} |> {self}({rest})",
            };
            return Recursion(self, from, Name(to), ifEmpty: X, joined);
        }

        return from == to ? value : $"{Helper(("bags", from, to), $"bags_{Tag(to)}", Define)}({value})";
    }

    /// <summary>The first bag without the members of the second.</summary>
    public string Without(Sort bag, string first, string second)
    {
        string DefineRemove(string self) =>
            OverList(
                self,
                bag.Item!,
                bag,
                Name(bag),
                ifEmpty: Y,
                $"if({X} == head({Y}), tail({Y}), head({Y}) |> {self}({X}, tail({Y})))"
            );
        var remove = Helper(("remove", Name(bag)), $"remove_{Tag(bag.Item!)}", DefineRemove);

        string Define(string self) =>
            OverList(self, bag, bag, Name(bag), ifEmpty: X, $"{self}({remove}(head({Y}), {X}), tail({Y}))");
        return $"{Helper(("without", Name(bag)), $"without_{Tag(bag)}", Define)}({first}, {second})";
    }

    public string Count(Sort collection, string whole, string item)
    {
        if (collection.Kind == SortKind.Set)
            return $"if({item} in {whole}, 1, 0)";

        string Define(string self) =>
            OverList(
                self,
                collection.Item!,
                collection,
                "Int",
                ifEmpty: "0",
                $"if({X} == head({Y}), 1, 0) + {self}({X}, tail({Y}))"
            );
        return $"{Helper(("count", Name(collection)), $"count_{Tag(collection.Item!)}", Define)}({item}, {whole})";
    }

    /// <summary>How many values of a domain that is small enough to list come before one.</summary>
    public string PlaceOf(Domain domain, string value)
    {
        if (IsNumber(domain.Sort))
            return domain.Low == 0 ? value : $"{value} - ({domain.Sort.Spell(domain.Low)})";

        string Define(string self)
        {
            var equations = domain
                .Values()
                .Select((each, place) => $"{X} == {Value(domain.Sort, each)} -> {self}({X}) = {place};");
            var sort = Name(domain.Sort);
            return $"map {self}: {sort} -> Int;\nvar {X}: {sort};\neqn {string.Join("\n    ", equations)}";
        }

        return domain.IsEmpty ? "0" : $"{Helper(("place", domain), $"place_{Tag(domain.Sort)}", Define)}({value})";
    }

    private string Insert(Sort bag, string member, string into)
    {
        string Define(string self)
        {
            var goesFirst = $"{Order(bag.Item!, X, $"head({Y})")} <= 0";
            var inserted = $"if({goesFirst}, {X} |> {Y}, head({Y}) |> {self}({X}, tail({Y})))";
            return OverList(self, bag.Item!, bag, Name(bag), ifEmpty: $"{X} |> {Y}", inserted);
        }

        return $"{Helper(("insert", bag), $"insert_{Tag(bag.Item!)}", Define)}({member}, {into})";
    }

    /// <summary>A number that is negative, zero or positive, as <see cref="Datum.CompareTo"/> gives.</summary>
    private string Order(Sort sort, string a, string b)
    {
        if (IsNumber(sort))
            return $"({a} - {b})";

        string Define(string self) =>
            $"map {self}: {Name(sort)} # {Name(sort)} -> Int;\nvar {X}, {Y}: {Name(sort)};\n"
            + $"eqn {X} == {Y} -> {self}({X}, {Y}) = 0;\n    {X} != {Y} -> {self}({X}, {Y}) = {OrderOfUnequal(sort)};";

        return $"{Helper(("order", sort), $"order_{Tag(sort)}", Define)}({a}, {b})";
    }

    private string OrderOfUnequal(Sort sort)
    {
        string ByFields(Sort record) =>
            Enumerable
                .Reverse(record.Fields)
                .Select(each =>
                    (each.Domain.Sort, A: Field(sort, sort.PlaceOf(each), X), B: Field(sort, sort.PlaceOf(each), Y))
                )
                .Aggregate("0", (later, each) =>
                    $"if({each.A} == {each.B}, {later}, {Order(each.Sort, each.A, each.B)})"
                );
        string CaseOf(string variant) => ByCase(sort.Cases, variant, @case => $"{Array.IndexOf(sort.Cases, @case)}");
        string ByEnd(string end, string rest)
        {
            var byRest = Order(sort, $"{rest}({X})", $"{rest}({Y})");
            var byItem = Order(sort.Item!, $"{end}({X})", $"{end}({Y})");
            return $"if({end}({X}) == {end}({Y}), {byRest}, {byItem})";
        }

        string ByValue() => Order(sort.Item!, The(sort, X), The(sort, Y));

        return sort.Kind switch
        {
            SortKind.Record => ByFields(sort),
            SortKind.Variant =>
                $"if({CaseOf(X)} == {CaseOf(Y)}, {ByCase(sort.Cases, X, ByFields)}, {CaseOf(X)} - {CaseOf(Y)})",
            SortKind.Optional => $"if({X} == {Nil(sort)}, -1, if({Y} == {Nil(sort)}, 1, {ByValue()}))",
            SortKind.List or SortKind.Map => $"if(#{X} == #{Y}, {ByEnd("head", "tail")}, #{X} - #{Y})",
            SortKind.Bag => $"if(#{X} == 0 || #{Y} == 0, #{X} - #{Y}, {ByEnd("rhead", "rtail")})",
            SortKind.Set => Order(sort.Item!.Bag, InOrder(sort, X), InOrder(sort, Y)),
            SortKind.Integer or SortKind.Symmetric or SortKind.Enumeration or SortKind.Nothing =>
                $"if({X} < {Y}, -1, 1)",
        };
    }

    // As a recursion, for a function that takes something else before a list.
    private string OverList(string name, Sort first, Sort list, string gives, string ifEmpty, string otherwise) =>
        $"map {name}: {Name(first)} # {Name(list)} -> {gives};\nvar {X}: {Name(first)}; {Y}: {Name(list)};\n"
        + $"eqn #{Y} == 0 -> {name}({X}, {Y}) = {ifEmpty};\n    #{Y} != 0 -> {name}({X}, {Y}) = {otherwise};";
}
