using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;

namespace GlobalVars.Compiler.Codegen;

/// <summary>
/// Writes the transitions that some rules give a state. Returns their number, or <see cref="RunTimeFault.Result"/>.
/// </summary>
internal unsafe delegate int RuleChunk(ulong* state, ulong* targets, LabelId* labels);

/// <summary>
/// A stretch of a model's rules: code for them, or else a whole component, which goes by its local state.
/// </summary>
/// <param name="Room">The number of transitions that the code may write.</param>
internal readonly record struct Segment(RuleChunk? Code, int Room, int Component)
{
    public static Segment Compiled(RuleChunk code, int room) => new(code, room, Component: 0);

    public static Segment ByLocalState(int component) => new(Code: null, Room: 0, component);
}

internal enum Tabulation
{
    WherePossible,

    /// <summary>Leaves all rules to the JIT, as on a processor without bit extraction.</summary>
    Never,
}

/// <summary>
/// Turns a packed model's plain rules into tables if they all fit, or else into a sieve. Failing that, it mixes tables
/// with methods small enough for the JIT to optimise. The segments keep the order of the rules, so at any time either a
/// method or a run of tables is being filled.
/// </summary>
internal sealed class RuleCompiler(PackedModel program, Tabulation tabulation)
{
    // In expression nodes.
    private const int MostMethodSize = 2_000;
    private const int MostComponentSize = 30_000;
    private const int MostTotalSize = 300_000;
    private const int MostWholeTableSize = 2_000;

    private const int MostRulesPerTable = 64;
    private const int FewestRulesPerTable = 3;

    // Each is made only once it is known to be needed.
    private readonly List<Func<Segment>> _segments = [];
    private readonly List<Rule> _method = [];
    private RuleTables _tables = new(program);
    private long _methodSize;
    private long _totalSize;
    private bool _areAllTables = true;

    /// <param name="rules">By component and local state.</param>
    public static unsafe Segment[] Compile(
        PackedModel program,
        Rule[][][] rules,
        Tabulation tabulation = Tabulation.WherePossible
    )
    {
        var compiler = new RuleCompiler(program, tabulation);
        foreach (var (component, byState) in rules.Index())
            compiler.AddComponent(component, [.. byState.SelectMany(ofState => ofState)]);
        compiler.EndMethod();
        compiler.EndTables();
        var triesSieve = !compiler._areAllTables && tabulation == Tabulation.WherePossible;
        List<Rule> all = [.. rules.SelectMany(byState => byState).SelectMany(ofState => ofState)];
        if (triesSieve && RuleSieve.TryOf(program, all) is { } sieve)
            return [Segment.Compiled(sieve.Run, sieve.Room)];

        return [.. compiler._segments.Select(make => make())];
    }

    private void AddComponent(int component, Rule[] rules)
    {
        var size = rules.Sum(rule => rule.Step.Size);
        if (
            !Array.TrueForAll(rules, rule => rule.IsPlain)
            || size > MostComponentSize
            || _totalSize + size > MostTotalSize
        )
        {
            EndMethod();
            EndTables();
            _areAllTables = false;
            _segments.Add(() => Segment.ByLocalState(component));
            return;
        }

        _totalSize += size;
        if (!RuleEmitter.JumpsOnLocalState(program.Components[component].Field, rules.Length))
        {
            AddPiecewise(rules);
            return;
        }

        // Where code would jump on the local state, a table for just some of the rules would only be in the way.
        var isTabulated = size <= MostWholeTableSize && TryAddTable(rules, fewest: rules.Length) > 0;
        if (!isTabulated)
            Array.ForEach(rules, AddToMethod);
    }

    private void AddPiecewise(ReadOnlySpan<Rule> rules)
    {
        while (!rules.IsEmpty)
        {
            var candidates = rules[..Math.Min(rules.Length, MostRulesPerTable)];
            var taken = TryAddTable(candidates, Math.Min(FewestRulesPerTable, candidates.Length));
            if (taken == 0)
            {
                AddToMethod(rules[0]);
                taken = 1;
            }
            rules = rules[taken..];
        }
    }

    private int TryAddTable(ReadOnlySpan<Rule> rules, int fewest)
    {
        var taken = tabulation == Tabulation.Never ? 0 : _tables.TryAdd(rules, fewest);
        if (taken > 0)
            EndMethod();
        return taken;
    }

    private void AddToMethod(Rule rule)
    {
        if (_methodSize + rule.Step.Size > MostMethodSize)
            EndMethod();
        EndTables();
        _method.Add(rule);
        _methodSize += rule.Step.Size;
    }

    private void EndMethod()
    {
        if (_method.Count == 0)
            return;

        // A rule without a branch writes its target before it knows that it is enabled: hence room for one more.
        List<Rule> rules = [.. _method];
        _segments.Add(() => Segment.Compiled(RuleEmitter.Compile(program, rules), rules.Count + 1));
        _areAllTables = false;
        _method.Clear();
        _methodSize = 0;
    }

    private unsafe void EndTables()
    {
        if (_tables.Room == 0)
            return;
        var tables = _tables;
        _segments.Add(() => Segment.Compiled(tables.Run, tables.Room));
        _tables = new RuleTables(program);
    }
}
