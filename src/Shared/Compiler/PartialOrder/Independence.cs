using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.PartialOrder;

/// <summary>A local state whose steps commute with all that any component but its partners can ever do.</summary>
/// <param name="Partners">The components with which it has a handshake, in any of their local states.</param>
/// <param name="Bounds">That is so only while its lists have these sizes.</param>
internal sealed record Independent(int[] Partners, SizeBound[] Bounds)
{
    /// <summary>Whether it has a step that may well be invisible.</summary>
    public bool IsPromising { get; init; }

    /// <summary>Whether the component can come back to it through such local states alone.</summary>
    public bool MayRecur { get; init; }
}

/// <summary>What the rules of a packed model say of which steps commute. Threads may share it.</summary>
internal sealed class Independence
{
    /// <summary>The most components whose steps are taken ahead of the rest together.</summary>
    public const int LargestGroup = 8;

    private readonly Dictionary<Rule, CellUse[]> _uses = new(ReferenceEqualityComparer.Instance);

    public Independence(PackedModel program, Watch watch)
    {
        Program = program;
        Watch = watch;

        var users = new CellUsers(program);
        foreach (var rule in program.Rules)
        {
            WorkBudget.Check();
            _uses[rule] = [.. CellUse.Of(rule.Step, program.Model, showsValue: Watch.MayName(rule.Step))];
            foreach (var component in rule.Participants)
                Array.ForEach(_uses[rule], use => users.Add(component, use));
        }

        var moves = program.Rules.SelectMany(rule => rule.Moves, (rule, move) => new RuleMove(rule, move));
        var byComponent = moves.ToLookup(each => each.Move.Component);
        var components = Enumerable.Range(0, program.Components.Length).ToList();
        ByLocalState = [.. components.Select(component => Analyse(component, byComponent[component], users))];
        Promising = [.. components.Where(component => ByLocalState[component].Any(each => each?.IsPromising == true))];
        MayFault = [.. components.Select(component => FaultyStates(component, byComponent[component]))];
        OwnBits =
        [
            .. components.Select(component =>
                Promising.Contains(component) ? BitsOf(component, byComponent[component]) : null
            ),
        ];
    }

    public PackedModel Program { get; }

    public Watch Watch { get; }

    /// <summary>By component and local state. Null for one that is not independent.</summary>
    public Independent?[][] ByLocalState { get; }

    /// <summary>The components with some promising local state. If there is none, nothing can be reduced.</summary>
    public int[] Promising { get; }

    /// <summary>By component and local state: whether some rule can be a run-time error.</summary>
    public bool[][] MayFault { get; }

    /// <summary>For each promising component: the bits that its steps can change, except those of partners.</summary>
    public BitMask?[] OwnBits { get; }

    private Independent?[] Analyse(int component, IEnumerable<RuleMove> moves, CellUsers users)
    {
        var byState = moves.ToLookup(each => each.Move.From);
        var states = Enumerable.Range(0, Program.Components[component].States.Length);

        // Local states mostly use the same cells in the same ways.
        var known = new Dictionary<(CellUse Use, Datum Group), List<SizeBound>?>();
        List<SizeBound>? BoundsFor(CellUse use, int[] group)
        {
            var key = (use, Datum.Sequence(Array.ConvertAll(group, member => (Datum)member)));
            return known.TryGetValue(key, out var bounds) ? bounds : known[key] = users.BoundsFor(use, group);
        }

        Independent?[] found =
        [
            .. states.Select(state => Analyse(component, [.. byState[state].Select(each => each.Rule)], BoundsFor)),
        ];

        int[] Next(int state) =>
            [
                .. byState[state]
                    .Where(each => GivesTransition(each.Rule))
                    .SelectMany(each => each.Move.Targets)
                    .Where(target => found[target] is not null),
            ];
        var cycles = Digraph.Components(states.Where(state => found[state] is not null), Next);
        foreach (
            var state in cycles
                .Where(cycle => cycle.Length > 1 || Next(cycle[0]).Contains(cycle[0]))
                .SelectMany(cycle => cycle)
        )
            found[state] = found[state]! with { MayRecur = true };
        return found;
    }

    private Independent? Analyse(int component, Rule[] rules, Func<CellUse, int[], List<SizeBound>?> boundsFor)
    {
        WorkBudget.Check();
        int[] group = [.. rules.SelectMany(rule => rule.Participants).Append(component).Distinct().Order()];
        if (group.Length > LargestGroup || group.Length == Program.Components.Length)
            return null;

        var bounds = new HashSet<SizeBound>();
        foreach (var use in rules.SelectMany(rule => _uses[rule]))
        {
            if (boundsFor(use, group) is not { } needed)
                return null;
            bounds.UnionWith(needed);
        }

        bool IsPromising(Rule rule) =>
            GivesTransition(rule) && !Watch.IsMostlyVisible(rule.Step, rule.Footprint(Program.Model));
        return new Independent([.. group.Where(member => member != component)], [.. bounds])
        {
            IsPromising = rules.Any(IsPromising),
        };
    }

    private static bool GivesTransition(Rule rule) => rule.Step.Visibility != Visibility.Blocked;

    private bool[] FaultyStates(int component, IEnumerable<RuleMove> moves)
    {
        var mayFault = new bool[Program.Components[component].States.Length];
        foreach (var (rule, move) in moves)
            mayFault[move.From] |= rule.Step.CanFault(Program.Model);
        return mayFault;
    }

    private BitMask BitsOf(int component, IEnumerable<RuleMove> moves)
    {
        var written = moves.SelectMany(each => _uses[each.Rule]).Where(use => use.Accesses.HasFlag(Access.Writes));
        var cells = written.Select(use => use.Box).Distinct().SelectMany(box => box.Cells);
        var own = Program.Components[component];
        return new BitMask([own.Field, own.Values, .. cells.Select(cell => Program.Cells[cell])]);
    }

    /// <summary>A rule, with the move of one of its participants.</summary>
    private sealed record RuleMove(Rule Rule, Move Move);
}
