using System.Globalization;
using System.Text;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>Gives a model's names their mCRL2 spelling. A name changes only if it must: generated names make way instead.</summary>
internal sealed class Mcrl2Names
{
    private static readonly HashSet<string> Keywords =
    [
        .. "Bag Bool FBag FSet Int List Nat Pos Real Set act allow block comm condeq condsm cons delay delta dist div end eqinf eqn eqninf exists".Split(
            ' '
        ),
        .. "false forall form glob hide in inf init lambda map mod mu nu pbes pres proc rename sort struct sum sup tau true val var whr yaled".Split(
            ' '
        ),
    ];

    // Only data can collide with these.
    private static readonly HashSet<string> Functions =
    [
        .. "Bag2Set Int2Nat Int2Pos Int2Real Nat2Int Nat2Pos Nat2Real Pos2Int Pos2Nat Pos2Real Real2Int Real2Nat Real2Pos Set2Bag".Split(
            ' '
        ),
        .. "abs ceil count exp floor head if max min pick pred rhead round rtail sqrt succ tail".Split(' '),
    ];

    private readonly HashSet<string> _taken;
    private readonly HashSet<string> _globals;
    private readonly Dictionary<string, string> _generated = [];
    private readonly Dictionary<(string Name, bool IsData), string> _spelled = [];
    private readonly Dictionary<Sort, string> _sorts = new()
    {
        [Terms.Sort.Bool] = "Bool",
        [Terms.Sort.Integer] = "Int",
    };

    public Mcrl2Names(Model model, IEnumerable<Expr> constants)
    {
        _globals =
        [
            .. constants.Select(c => c.Name!),
            .. model.Variables.Select(v => v.Name),
            .. model.Sorts.Skip(2).SelectMany(s => s.Values!),
        ];
        _taken =
        [
            .. _globals,
            .. model.Sorts.Select(s => s.Name),
            .. model.Actions.Select(a => a.Name),
            .. model.Processes.Select(p => p.Name),
            "value",
            "assign",
            "set",
        ];
    }

    public IEnumerable<string> Renamings =>
        _spelled.Where(s => s.Key.Name != s.Value).Select(s => $"{s.Key.Name} is {s.Value}").Distinct();

    /// <summary>An action or a process.</summary>
    public string Behaviour(string name) => Spell(name, isData: false, name == "value");

    /// <summary>A constant, a variable or an enumeration value.</summary>
    public string Data(string name) => Spell(name, isData: true, Functions.Contains(name));

    /// <summary>A bound name that hides no global name and none of those that are in reach.</summary>
    public string Local(string name, IEnumerable<string> inReach)
    {
        var (spelled, used) = (Data(name), inReach.ToHashSet());
        if (_globals.Contains(name))
            spelled += "'";
        while (
            used.Contains(spelled)
            || _generated.ContainsValue(spelled)
            || (spelled != Data(name) && _taken.Contains(spelled))
        )
            spelled += "'";
        return spelled;
    }

    public string Sort(Sort sort)
    {
        if (_sorts.TryGetValue(sort, out var known))
            return known;
        return _sorts[sort] =
            sort.Name[0] == '{' ? Generated($"Enum{_sorts.Count - 1}") : Spell(sort.Name, isData: false, false);
    }

    /// <summary>A name of the translation's own. The same wish always gives the same name.</summary>
    public string Generated(string wish) =>
        _generated.TryGetValue(wish, out var known) ? known : _generated[wish] = Fresh(wish);

    /// <summary>Keeps generated names clear of a name that will be bound somewhere.</summary>
    public void Reserve(string name) => _taken.Add(name);

    private static string Ascii(string name) =>
        string.Concat(
            name.EnumerateRunes()
                .Select(rune =>
                    rune.IsAscii ? rune.ToString() : "u" + rune.Value.ToString("X4", CultureInfo.InvariantCulture)
                )
        );

    private string Spell(string name, bool isData, bool collides)
    {
        if (_spelled.TryGetValue((name, isData), out var known))
            return known;
        return _spelled[(name, isData)] =
            !System.Text.Ascii.IsValid(name) ? Fresh(Ascii(name))
            : collides || Keywords.Contains(name) ? Fresh(name + "_")
            : name;
    }

    private string Fresh(string wish)
    {
        var name = new StringBuilder(wish);
        while (!_taken.Add(name.ToString()))
            name.Append('_');
        return name.ToString();
    }
}
