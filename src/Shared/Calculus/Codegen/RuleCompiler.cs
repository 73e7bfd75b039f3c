using System.Runtime.InteropServices;
using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Spaces;

namespace GlobalVars.Calculus.Codegen;

/// <summary>Writes the transitions that some rules give a state. Returns their number, or -1 for a run-time error.</summary>
internal unsafe delegate int RuleChunk(ulong* state, ulong* targets, ulong* labels);

/// <summary>Code for some rules with the number of transitions that it needs room for, or else a component to interpret.</summary>
internal readonly record struct Segment(RuleChunk? Run, int Room, int Component = 0);

/// <summary>
/// Turns a packed model's rules into tables where they fit, and else into methods small enough for the JIT to optimise.
/// The segments keep the order of the rules.
/// </summary>
internal sealed class RuleCompiler(PackedModel program)
{
    // In expression nodes.
    private const int ChunkSize = 2_000;
    private const int ComponentSize = 30_000;
    private const int TotalSize = 300_000;
    private const int TabulatedSize = 2_000;

    private readonly List<Segment> _segments = [];
    private readonly List<Rule> _chunk = [];
    private RuleTables _tables = new(program);
    private long _chunkSize;
    private long _totalSize;

    /// <param name="tabulate">False leaves all rules to the JIT, as on a processor without bit extraction.</param>
    public static Segment[] Compile(PackedCode code, bool tabulate = true)
    {
        var compiler = new RuleCompiler(code.Program);
        foreach (var (component, byState) in code.Rules.Index())
            compiler.Add(component, [.. byState.SelectMany(r => r)], tabulate);
        compiler.EndChunk();
        compiler.EndTables();
        return [.. compiler._segments];
    }

    private void Add(int component, List<Rule> rules, bool tabulate)
    {
        var size = rules.Sum(r => r.Step.Size);
        if (size > ComponentSize || _totalSize + size > TotalSize)
        {
            EndChunk();
            EndTables();
            _segments.Add(new Segment(null, 0, component));
            return;
        }
        _totalSize += size;
        // Where code would jump on the local state, a table for just some of the rules would only be in the way.
        var jumps = RuleEmitter.Jumps(program.Components[component].Field, rules.Count);
        for (var rest = CollectionsMarshal.AsSpan(rules); !rest.IsEmpty; )
        {
            var taken =
                tabulate && (!jumps || (rest.Length == rules.Count && size <= TabulatedSize))
                    ? _tables.TryAdd(rest[..Math.Min(rest.Length, jumps ? rest.Length : 64)], jumps)
                    : 0;
            if (taken > 0 || _chunkSize + rest[0].Step.Size > ChunkSize)
                EndChunk();
            if (taken == 0)
            {
                EndTables();
                _chunk.Add(rest[0]);
                _chunkSize += rest[0].Step.Size;
            }
            rest = rest[Math.Max(1, taken)..];
        }
    }

    private void EndChunk()
    {
        // A rule without a branch writes its target before it knows that it is enabled: hence one more.
        if (_chunk.Count > 0)
            _segments.Add(new Segment(RuleEmitter.Compile(program, _chunk), _chunk.Count + 1));
        _chunk.Clear();
        _chunkSize = 0;
    }

    private unsafe void EndTables()
    {
        if (_tables.Room == 0)
            return;
        _segments.Add(new Segment(_tables.Run, _tables.Room));
        _tables = new RuleTables(program);
    }
}
