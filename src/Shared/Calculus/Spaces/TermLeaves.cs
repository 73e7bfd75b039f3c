using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Storage;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Spaces;

/// <summary>A step of a sequential term, with the tokens that replace the term when the step is taken.</summary>
internal sealed class LeafStep(TermModel program, Step step, Func<Term> target)
{
    private byte[]? _asFirst;
    private byte[]? _asLater;

    public Step Step { get; } = step;

    /// <summary>Null if the step has no guard.</summary>
    public Condition? Guard { get; } = step.Guard.Equals(Expr.True) ? null : new Condition(program, step.Guard);

    public byte[] Tokens(bool first) =>
        first ? _asFirst ??= program.Encode(target(), true) : _asLater ??= program.Encode(target(), false);
}

/// <summary>Works out the steps of each sequential term when a state first holds it, and remembers them.</summary>
internal sealed class TermLeaves(TermModel program)
{
    private const int RememberedBytes = 1 << 20;

    private readonly StepBuilder _builder = new(program.Model);
    private readonly LeafStep[]?[] _listed = new LeafStep[program.Listed.Length][];
    private Dictionary<byte[], LeafStep[]>? _unlisted;
    private long _bytes;

    public LeafStep[] Listed(int number) => _listed[number] ??= Steps(program.Listed[number]);

    public LeafStep[] Unlisted(ReadOnlySpan<byte> bytes)
    {
        if (_unlisted is null || _bytes > RememberedBytes)
            (_unlisted, _bytes) = (new(new ByteStrings()), 0);
        var lookup = _unlisted.GetAlternateLookup<ReadOnlySpan<byte>>();
        if (lookup.TryGetValue(bytes, out var steps))
            return steps;
        _bytes += bytes.Length + 16;
        return lookup[bytes] = Steps(TermReader.Canonical(program.Model, bytes));
    }

    private LeafStep[] Steps(Term leaf) =>
        [.. _builder.Steps(leaf).Select(s => new LeafStep(program, s.Step, s.Target))];
}
