using GlobalVars.Calculus;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Cases;
using GlobalVars.Compiler.Codegen;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.Spaces;

/// <summary>What replaces a sequential term when a step is taken.</summary>
internal sealed class Replacement(TermModel program, Func<Term> target)
{
    private byte[]? _asFirst;
    private byte[]? _asLater;

    public byte[] Tokens(SequencePlace place)
    {
        ref var tokens = ref place == SequencePlace.First ? ref _asFirst : ref _asLater;
        return tokens ??= program.Encode(target(), place);
    }
}

/// <summary>A step of a sequential term.</summary>
internal abstract class LeafStep(Step step)
{
    public Step Step { get; } = step;
}

internal sealed class PlainStep(TermModel program, TermStep step) : LeafStep(step.Step)
{
    /// <summary>Null if the step has no guard.</summary>
    public Condition? Guard { get; } = step.Step.Guard.IsTrue ? null : new Condition(program, step.Step.Guard);

    public Replacement Replacement { get; } = new(program, step.Target);
}

/// <summary>
/// A step that takes a routine. Each row that it appends has the variables after the step, and then the values that
/// its lets and sums pass on to the term that follows.
/// <code>
/// row:  | the words of a state that hold its cells | each value, from a word of its own |
/// </code>
/// </summary>
internal sealed unsafe class RoutineStep : LeafStep
{
    private const int MostRemembered = 4096;

    private readonly TermModel _program;
    private readonly Unfolder _unfolder;
    private readonly Term _target;

    // The bit of a row at which each of those values starts.
    private readonly Dictionary<Expr, long> _offsets = [];
    private readonly Dictionary<byte[], Replacement> _replacements = new(new ByteStrings());

    public RoutineStep(TermModel program, Unfolder unfolder, TermStep step)
        : base(step.Step)
    {
        _program = program;
        _unfolder = unfolder;
        _target = step.Step.Visibility == Visibility.Blocked ? Term.Delta : step.Target();

        var copied = BitString.WordsFor(program.Bits);
        var words = copied;
        var expressions = _target.HasUnknowns ? _target.Descendants().SelectMany(term => term.Data) : [];
        foreach (var name in expressions.SelectMany(e => e.Descendants()).Where(e => e.Op == Op.Chosen))
        {
            if (_offsets.TryAdd(name, (long)words * BitString.WordBits))
                words += BitString.WordsFor(name.Domain.Bits);
        }

        Row = new RowFormat(copied, words);
        Routine = new Routine(Assemble());
    }

    public RowFormat Row { get; }

    public Routine Routine { get; }

    public Replacement ReplacementFor(ulong* row)
    {
        var values = new ReadOnlySpan<byte>(row + Row.Copied, (Row.Words - Row.Copied) * sizeof(ulong));
        var known = _replacements.GetAlternateLookup<ReadOnlySpan<byte>>();
        if (known.TryGetValue(values, out var replacement))
            return replacement;

        if (_replacements.Count == MostRemembered)
            _replacements.Clear();

        return known[values] = NewReplacement(row);
    }

    private Replacement NewReplacement(ulong* row)
    {
        var values = _offsets.ToDictionary(each => each.Key, each => Packing.Read(row, each.Value, each.Key.Domain));
        Term Target() =>
            _target.HasUnknowns
                ? _unfolder.Normalise(new Substitution { Unknowns = name => values[name] }.Apply(_target))
                : _target;

        return new Replacement(_program, Target);
    }

    // Handshakes go by the labels of the rows, so those have no marks yet.
    private Listing Assemble()
    {
        var code = new Assembler();
        var steps = new StepCode(code, _program);
        void PassOnValues()
        {
            foreach (var (name, offset) in _offsets)
            {
                var width = (long)BitString.WordsFor(name.Domain.Bits) * BitString.WordBits;
                var padded = code.Join([steps.Expressions.Fitted(name, name.Domain).Packed], width);
                code.Write(new BitRun(width, offset, Region.Target), 0, padded);
            }
        }

        steps.Write(Step with { Mark = 0 }, PassOnValues, isReady: 1);
        return code.Finish(result: 0, Row);
    }
}

/// <summary>Works out the steps of each sequential term when a state first holds it, and remembers them.</summary>
internal sealed class TermLeaves(TermModel program, StepMarks? marks)
{
    /// <summary>Stands for the steps of a term that only the SOS can work out, one state at a time.</summary>
    public static readonly LeafStep[] Unlistable = [null!];

    // The terms that are not listed may be without number, so they are forgotten when they take this much.
    private const int MostUnlistedBytes = 1 << 20;
    private const int BytesPerEntry = 16;

    private readonly StepBuilder _builder = new(program.Model);
    private readonly Unfolder _unfolder = new(program.Model);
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

    private TermStep Marked(TermStep step) =>
        marks is null ? step : step with { Step = step.Step with { Mark = marks.Of(step.Step.Prefixes) } };

    private LeafStep[] Steps(Term leaf)
    {
        LeafStep Prepare(TermStep step) =>
            step.Step.IsPlain
                ? new PlainStep(program, step)
                : new RoutineStep(program, _unfolder, step with { Step = _builder.Solved(step.Step) });

        try
        {
            return [.. _builder.Steps(leaf).Select(Marked).Select(Prepare)];
        }
        catch (Exception e) when (e is TooManyCasesException or ModelException)
        {
            return Unlistable;
        }
    }
}
