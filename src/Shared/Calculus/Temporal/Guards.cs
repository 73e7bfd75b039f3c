namespace GlobalVars.Calculus.Temporal;

/// <summary>A Boolean function of <i>letters</i>, as its node among some <see cref="Guards"/>.</summary>
internal readonly record struct Guard(int Node)
{
    public static Guard False => new(0);

    public static Guard True => new(1);

    public bool IsConstant => Node <= True.Node;
}

/// <summary>Asks for a letter. Both branches ask only for later ones.</summary>
internal readonly record struct GuardNode(int Letter, Guard IfFalse, Guard IfTrue);

/// <summary>
/// Ordered binary decision diagrams (Bryant). Equal functions are one node, so a guard that cannot hold is
/// <see cref="Guard.False"/>, and evaluating one asks for each letter at most once.
/// </summary>
/// <param name="spend">Told of each unit of work. It may refuse by throwing.</param>
internal sealed class Guards(Action spend)
{
    private const int AfterAllLetters = int.MaxValue;

    private readonly List<GuardNode> _nodes =
    [
        new(AfterAllLetters, Guard.False, Guard.False),
        new(AfterAllLetters, Guard.True, Guard.True),
    ];

    private readonly Dictionary<GuardNode, Guard> _numbers = [];
    private readonly Dictionary<(Guard, Guard, Guard), Guard> _choices = [];

    public GuardNode this[Guard guard] => _nodes[guard.Node];

    public Guard Of(int letter) => Node(letter, Guard.False, Guard.True);

    public Guard Not(Guard guard) => Choice(guard, Guard.False, Guard.True);

    public Guard And(Guard a, Guard b) => Choice(a, b, Guard.False);

    public Guard Or(Guard a, Guard b) => Choice(a, Guard.True, b);

    /// <summary>Holds where the guard does whatever some letters are.</summary>
    public Guard ForAll(Predicate<int> isQuantified, Guard guard)
    {
        var known = new Dictionary<Guard, Guard>();
        Guard Visit(Guard part)
        {
            if (part.IsConstant)
                return part;

            if (known.TryGetValue(part, out var result))
                return result;

            var (letter, ifFalse, ifTrue) = this[part];
            var (low, high) = (Visit(ifFalse), Visit(ifTrue));
            return known[part] = isQuantified(letter) ? And(low, high) : Node(letter, low, high);
        }

        return Visit(guard);
    }

    private Guard Choice(Guard condition, Guard then, Guard otherwise)
    {
        if (condition.IsConstant || then == otherwise)
            return condition == Guard.False ? otherwise : then;

        if (then == Guard.True && otherwise == Guard.False)
            return condition;

        if (_choices.TryGetValue((condition, then, otherwise), out var known))
            return known;

        spend();
        var first = Math.Min(this[condition].Letter, Math.Min(this[then].Letter, this[otherwise].Letter));
        Guard Low(Guard guard) => this[guard].Letter == first ? this[guard].IfFalse : guard;
        Guard High(Guard guard) => this[guard].Letter == first ? this[guard].IfTrue : guard;

        var ifFalse = Choice(Low(condition), Low(then), Low(otherwise));
        var ifTrue = Choice(High(condition), High(then), High(otherwise));
        return _choices[(condition, then, otherwise)] = Node(first, ifFalse, ifTrue);
    }

    private Guard Node(int letter, Guard ifFalse, Guard ifTrue)
    {
        if (ifFalse == ifTrue)
            return ifFalse;

        var node = new GuardNode(letter, ifFalse, ifTrue);
        if (_numbers.TryAdd(node, new Guard(_nodes.Count)))
            _nodes.Add(node);

        return _numbers[node];
    }
}
