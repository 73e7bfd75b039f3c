using System.Text;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// Gives a model's names their mCRL2 spelling. A name changes only if it must: generated names make way instead.
/// </summary>
internal sealed class Mcrl2Names
{
    private static readonly HashSet<string> Keywords = Words(
        """
        Bag Bool FBag FSet Int List Nat Pos Real Set act allow block comm condeq condsm cons delay delta dist div end
        eqinf eqn eqninf exists false forall form glob hide in inf init lambda map mod mu nu pbes pres proc rename
        sort struct sum sup tau true val var whr yaled
        """
    );

    private static readonly HashSet<string> BuiltInFunctions = Words(
        """
        Bag2Set Int2Nat Int2Pos Int2Real Nat2Int Nat2Pos Nat2Real Pos2Int Pos2Nat Pos2Real Real2Int Real2Nat Real2Pos
        Set2Bag abs ceil count exp floor head if max min pick pred rhead round rtail sqrt succ tail
        """
    );

    private readonly HashSet<string> _taken;
    private readonly HashSet<string> _globalData;
    private readonly Dictionary<object, string> _generated = [];
    private readonly HashSet<string> _madeUp = [];
    private readonly Dictionary<string, string> _sortOfLocal = [];
    private readonly Dictionary<(string Name, NameSpace Space), string> _spelled = [];
    private readonly Dictionary<Sort, string> _sorts = new() { [Values.Sort.Bool] = "Bool" };

    public Mcrl2Names(Model model, IEnumerable<Expr> constants)
    {
        _globalData =
        [
            .. constants.Select(c => c.Name!),
            .. model.Variables.Select(v => v.Name),
            .. model.Functions.Select(f => f.Name),
            .. model.DeclaredSorts.SelectMany(s => s.Values ?? s.Cases.Append(s).Select(each => each.Name)),
        ];
        _taken =
        [
            .. _globalData,
            .. model.Sorts.Select(s => s.Name),
            .. model.Actions.Select(a => a.Name),
            .. model.Processes.Select(p => p.Name),
            "value",
            "assign",
            "set",
        ];
    }

    // Each has other words that a name can collide with.
    private enum NameSpace
    {
        Behaviour,
        Data,
        Sort,
    }

    public IEnumerable<string> Renamings =>
        _spelled.Where(s => s.Key.Name != s.Value).Select(s => $"{s.Key.Name} is {s.Value}").Distinct();

    /// <summary>An action or a process.</summary>
    public string Behaviour(string name) => Spell(name, NameSpace.Behaviour);

    /// <summary>A constant, a variable, a function, an enumeration value, a case or a record's constructor.</summary>
    public string Data(string name) => Spell(name, NameSpace.Data);

    /// <summary>
    /// A bound name that hides no global name and none of those that are in reach. It has one sort throughout, since
    /// the text of a <c>let</c> moves below other binders, and mCRL2 lets no name hide one of another sort.
    /// </summary>
    public string Local(string name, string sort, IEnumerable<string> inReach)
    {
        var plain = Data(name);
        var used = inReach.ToHashSet();
        bool IsFree(string spelled) =>
            !used.Contains(spelled)
            && _sortOfLocal.GetValueOrDefault(spelled, sort) == sort
            && !_madeUp.Contains(spelled)
            && (spelled == plain || !_taken.Contains(spelled));

        var primed = _globalData.Contains(name) ? plain + "'" : plain;
        while (!IsFree(primed))
            primed += "'";
        _sortOfLocal[primed] = sort;
        return primed;
    }

    /// <summary>Bool, an enumeration, a record or a variant.</summary>
    public string Sort(Sort sort)
    {
        if (_sorts.TryGetValue(sort, out var known))
            return known;

        var isAnonymous = sort.Name[0] == '{';
        return _sorts[sort] = isAnonymous ? Generated($"Enum{_sorts.Count}") : Spell(sort.Name, NameSpace.Sort);
    }

    /// <summary>A name of the translation's own. The same wish always gives the same name.</summary>
    /// <param name="key">Tells apart two things for which the same is wished.</param>
    public string Generated(string wish, object? key = null) =>
        _generated.TryGetValue(key ?? wish, out var known) ? known : _generated[key ?? wish] = Fresh(wish);

    /// <summary>A name that nothing else has.</summary>
    public string Fresh(string wish)
    {
        var name = Untaken(wish);
        _madeUp.Add(name);
        return name;
    }

    /// <summary>Keeps generated names clear of a name that will be bound somewhere.</summary>
    public void Reserve(string name) => _taken.Add(name);

    private static HashSet<string> Words(string text) =>
        [.. text.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries)];

    public static string ToAscii(string name) =>
        string.Concat(name.EnumerateRunes().Select(rune => rune.IsAscii ? rune.ToString() : $"u{rune.Value:X4}"));

    private static bool Collides(string name, NameSpace space) =>
        Keywords.Contains(name)
        || (space == NameSpace.Behaviour && name == "value")
        || (space == NameSpace.Data && BuiltInFunctions.Contains(name));

    private string Spell(string name, NameSpace space)
    {
        if (_spelled.TryGetValue((name, space), out var known))
            return known;

        var spelled = name;
        if (!Ascii.IsValid(name))
            spelled = Untaken(ToAscii(name));
        else if (Collides(name, space))
            spelled = Untaken(name + "_");
        return _spelled[(name, space)] = spelled;
    }

    private string Untaken(string wish)
    {
        var name = wish;
        while (!_taken.Add(name))
            name += "_";
        return name;
    }
}
