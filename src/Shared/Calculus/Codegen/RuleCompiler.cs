using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Spaces;

namespace GlobalVars.Calculus.Codegen;

/// <summary>Writes the transitions that some rules give a state. Returns their number, or -1 for a run-time error.</summary>
internal unsafe delegate int RuleChunk(ulong* state, ulong* targets, ulong* labels);

/// <param name="Chunks">Each with the number of transitions that it needs room for.</param>
/// <param name="Interpreted">The components whose rules are too many to be worth compiling.</param>
internal sealed record CompiledRules((RuleChunk Run, int Most)[] Chunks, int[] Interpreted);

/// <summary>Splits a packed model's rules into methods small enough for the JIT to optimise.</summary>
internal static class RuleCompiler
{
    // In expression nodes.
    private const int ChunkSize = 2_000;
    private const int ComponentSize = 30_000;
    private const int TotalSize = 300_000;

    public static CompiledRules Compile(PackedCode code)
    {
        var chunks = new List<List<Rule>>();
        var interpreted = new List<int>();
        var (total, room) = (0L, 0L);
        foreach (var (component, byState) in code.Rules.Index())
        {
            var rules = byState.SelectMany(r => r).ToList();
            var size = rules.Sum(r => r.Step.Size);
            if (size > ComponentSize || total + size > TotalSize)
            {
                interpreted.Add(component);
                continue;
            }
            total += size;
            foreach (var rule in rules)
            {
                if (room < rule.Step.Size)
                {
                    chunks.Add([]);
                    room = ChunkSize;
                }
                chunks[^1].Add(rule);
                room -= rule.Step.Size;
            }
        }
        // A rule without a branch writes its target before it knows that it is enabled: hence one more.
        return new CompiledRules([.. chunks.Select(rules => (RuleEmitter.Compile(code.Program, rules), rules.Count + 1))], [.. interpreted]);
    }
}
