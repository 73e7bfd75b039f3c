using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>Binds the forms that give a map, and the assignment of one to an array.</summary>
internal sealed class MapBinder(Symbols symbols, ExpressionBinder expressions, Typing typing)
{
    private const string KeyName = "k";

    /// <summary>The axes of an array that a name leaves without an index.</summary>
    public static Domain[] OpenAxes(Variable array, ExprSyntax.Name name) => [.. array.Axes.Skip(name.Indices.Count)];

    /// <summary><c>[k: K -> e]</c>.</summary>
    public Expr Tabulated(ExprSyntax.Tabulated syntax, Scope? scope)
    {
        var key = expressions.Types.Key(syntax.Binder.Type, scope);
        var inner = symbols.Enter(syntax.Binder.Name, key, scope);
        return Tabulate(inner, inner.Name, expressions.Bind(syntax.Item, inner), syntax.At);
    }

    /// <summary><c>[k0 -> v0, k1 -> v1]</c>, whose keys are all the values of some type.</summary>
    public Expr Literal(ExprSyntax.MapOf syntax, Scope? scope)
    {
        var keys = typing.Alike([.. syntax.Entries.Select(entry => ConstantKey(entry.Key, scope))]);
        var items = typing.Alike([.. syntax.Entries.Select(entry => expressions.Bind(entry.Item, scope))]);

        var sort = keys[0].Sort;
        var byKey = new SortedDictionary<Datum, Expr>();
        foreach (var (key, item) in keys.Zip(items))
        {
            var value = ExpressionBinder.Evaluate(key);
            if (!byKey.TryAdd(value, item))
                throw new ModelException(key.At, $"this map has the key {sort.Spell(value)} twice");
        }

        var type = Domain.Hull(sort, byKey.Keys.Select(sort.Least.Around));
        if (type.Size == (UInt128)byKey.Count)
            return new Expr(Op.Map, items[0].Sort.MapFrom(type), 0, [.. byKey.Values], syntax.At);

        var lacks = type.IsNumbered ? type.Spell(type.Values().First(key => !byKey.ContainsKey(key))) : "most";
        throw new ModelException(
            syntax.At,
            $"a map has an item for each value of its keys' type, {type}, but this has none for {lacks}"
        );
    }

    /// <summary>An array with indices left off: <c>a[i]</c> is <c>[k: K -> a[i][k]]</c>.</summary>
    public Expr OfArray(Variable array, ExprSyntax.Name name, Scope? scope)
    {
        var keys = Within(OpenAxes(array, name), scope);
        Expr[] indices =
        [
            .. name.Indices.Zip(array.Axes, (index, axis) => expressions.Bind(index, keys[^1], axis.Sort)),
            .. keys.Select(key => LocalOf(key, name.At)),
        ];

        var item = Element(array, indices, name.At);
        return Enumerable.Reverse(keys).Aggregate(item, (inner, key) => Tabulate(key, KeyName, inner, name.At));
    }

    /// <summary>
    /// <c>a[i] := e</c> with indices left off is <c>let j = i; let m = e; for k: K { a[j][k] := m[k] }</c>. So no
    /// write comes before a read.
    /// </summary>
    public Term StoreInArray(Variable array, ExprSyntax.Name target, ExprSyntax value, Scope? scope)
    {
        var at = target.At;
        var lets = new List<(Scope Name, Expr Value)>();
        Expr Named(ExprSyntax syntax, Sort sort)
        {
            var given = expressions.Bind(syntax, scope, sort);
            scope = Scope.Unnamed(given.Domain, scope);
            lets.Add((scope, given));
            return Expr.Local(given.Domain, scope.Slot, syntax.At, name: null);
        }

        var open = OpenAxes(array, target);
        Expr[] indices = [.. target.Indices.Zip(array.Axes, (index, axis) => Named(index, axis.Sort))];
        var map = Named(value, SortOver(open, array.Domain.Sort));

        var loops = Within(open, scope);
        Expr[] keys = [.. loops.Select(loop => LocalOf(loop, at))];
        var statement = new Term(
            TermKind.Store,
            0,
            [Element(array, [.. indices, .. keys], at), Item(map, keys)],
            [],
            at
        );
        foreach (var loop in Enumerable.Reverse(loops))
        {
            var (low, high) = Extent.Of(loop.Domain!);
            statement = new Term(TermKind.For, loop.Slot, [low, high], [Term.Block([statement])], at)
            {
                Name = KeyName,
            };
        }

        foreach (var (name, given) in Enumerable.Reverse(lets))
            statement = new Term(TermKind.Let, name.Slot, [given], [Term.Block([statement])], at) { Name = "v" };

        return statement;
    }

    /// <summary>That of the maps, one within the other, that have these keys.</summary>
    public static Sort SortOver(Domain[] keys, Sort item) =>
        Enumerable.Reverse(keys).Aggregate(item, (inner, key) => inner.MapFrom(key));

    /// <summary>What some maps, one within the other, have for these keys.</summary>
    public static Expr Item(Expr map, IEnumerable<Expr> keys) =>
        keys.Aggregate(map, (outer, key) => new Expr(Op.Lookup, outer.Sort.Item!, 0, [outer, key], map.At));

    private static Expr Element(Variable array, Expr[] indices, Location at) =>
        new(Op.Element, array.Domain.Sort, array.FirstCell, indices, at, array);

    private static List<Scope> Within(Domain[] keys, Scope? scope) =>
        [.. keys.Select(key => scope = Scope.Unnamed(key, scope))];

    private static Expr LocalOf(Scope key, Location at) => Expr.Local(key.Domain!, key.Slot, at, KeyName);

    private static Expr Tabulate(Scope key, string name, Expr item, Location at)
    {
        var (low, high) = Extent.Opaque(key.Domain!);
        return new Expr(Op.Tabulate, item.Sort.MapFrom(key.Domain!), key.Slot, [low, high, item], at) { Name = name };
    }

    private Expr ConstantKey(ExprSyntax syntax, Scope? scope) =>
        expressions.Bind(syntax, scope) is { ReadsGlobals: false, IsOpen: false } key
            ? key
            : throw new ModelException(
                syntax.At,
                "the keys of a map that is written out are constants; write '[k: K -> if(k = i, a, b)]'"
            );
}
