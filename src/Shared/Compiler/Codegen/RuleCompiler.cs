using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;

namespace GlobalVars.Compiler.Codegen;

/// <summary>
/// A stretch of a model's rules: code for them, or else a whole component, which goes by its local state.
/// </summary>
internal readonly record struct Segment(RoutineEmitter.Method? Code, int Component = 0);

/// <summary>
/// Turns a packed model's plain rules into a sieve if they all fit, and else into a few long routines.
/// </summary>
internal static unsafe class RuleCompiler
{
    // In expression nodes.
    private const int MostComponentSize = 30_000;
    private const int MostTotalSize = 300_000;

    /// <param name="rules">By component and local state, as for the next. The segments keep their order.</param>
    public static Segment[] Compile(PackedModel program, Rule[][][] rules)
    {
        List<Rule> all = [.. rules.SelectMany(byState => byState).SelectMany(ofState => ofState)];
        return RuleSieve.TryOf(program, all) is { } sieve
            ? [new Segment(sieve.Run)]
            : CompileToRoutines(program, rules);
    }

    public static Segment[] CompileToRoutines(PackedModel program, Rule[][][] rules)
    {
        var segments = new List<Segment>();
        var waiting = new List<Rule>();
        var total = 0L;
        void CompileWaiting()
        {
            var listings = RuleCode.ForAnyState(program, [.. waiting]);
            segments.AddRange(listings.Select(listing => new Segment(RoutineEmitter.Compile(listing))));
            waiting.Clear();
        }

        foreach (var (component, byState) in rules.Index())
        {
            var own = byState.SelectMany(ofState => ofState).ToList();
            var size = own.Sum(rule => rule.Step.Size);
            if (own.TrueForAll(rule => rule.IsPlain) && size <= Math.Min(MostComponentSize, MostTotalSize - total))
            {
                total += size;
                waiting.AddRange(own);
                continue;
            }

            CompileWaiting();
            segments.Add(new Segment(Code: null, component));
        }

        CompileWaiting();
        return [.. segments];
    }
}
