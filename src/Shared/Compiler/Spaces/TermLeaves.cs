using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Codegen;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.Spaces;

/// <summary>A step of a sequential term, with the tokens that replace the term when the step is taken.</summary>
internal sealed class LeafStep(TermModel program, Step step, Func<Term> target)
{
    private byte[]? _asFirst;
    private byte[]? _asLater;

    public Step Step { get; } = step;

    /// <summary>Null if the step has no guard.</summary>
    public Condition? Guard { get; } = step.Guard.IsTrue ? null : new Condition(program, step.Guard);

    public byte[] Tokens(SequencePlace place)
    {
        ref var tokens = ref place == SequencePlace.First ? ref _asFirst : ref _asLater;
        return tokens ??= program.Encode(target(), place);
    }
}

/// <summary>Works out the steps of each sequential term when a state first holds it, and remembers them.</summary>
internal sealed class TermLeaves(TermModel program)
{
    // The terms that are not listed may be without number, so they are forgotten when they take this much.
    private const int MostUnlistedBytes = 1 << 20;
    private const int BytesPerEntry = 16;

    private readonly StepBuilder _builder = new(program.Model);
    private readonly LeafStep[]?[] _listed = new LeafStep[program.Listed.Length][];
    private Dictionary<byte[], LeafStep[]>? _unlisted;
    private long _unlistedBytes;

    public LeafStep[] Listed(int number) => _listed[number] ??= Steps(program.Listed[number]);

    public LeafStep[] Unlisted(ReadOnlySpan<byte> canonical)
    {
        if (_unlisted is null || _unlistedBytes > MostUnlistedBytes)
        {
            _unlisted = new(new ByteStrings());
            _unlistedBytes = 0;
        }

        var lookup = _unlisted.GetAlternateLookup<ReadOnlySpan<byte>>();
        if (lookup.TryGetValue(canonical, out var steps))
            return steps;

        _unlistedBytes += canonical.Length + BytesPerEntry;
        return lookup[canonical] = Steps(TermReader.Canonical(program.Model, canonical));
    }

    private LeafStep[] Steps(Term leaf) =>
        [.. _builder.Steps(leaf).Select(s => new LeafStep(program, s.Step, s.Target))];
}
