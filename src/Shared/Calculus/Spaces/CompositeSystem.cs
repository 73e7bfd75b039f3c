using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Spaces;

internal readonly record struct CellUpdate(int Cell, long Value)
{
    public static string Spell(IEnumerable<(Variable Variable, CellUpdate Update)> updates) =>
        $"set({string.Join(", ", updates.Select(u => $"{u.Variable.Spell(u.Update.Cell)} := {u.Variable.Domain.Sort.Spell(u.Update.Value)}"))})";
}

/// <summary>The edge ⟨P, V⟩ → ⟨P, V[x ↦ d]⟩, into a context. It is no transition, and no label set matches it.</summary>
internal sealed record SetEdge(int Label, CellUpdate[] Updates, int Target);

/// <summary>Which input a state belongs to, the context of its successors (-1 if they are not needed), and its <c>set</c> edges.</summary>
internal sealed record Context(int Side, int Next, SetEdge[] Sets);

/// <summary>
/// One or two inputs as one graph, with <c>set</c> edges. A state is a state of an input and the number of a context.
/// <code>
/// all fixed:  | the input's state, padded to the widest | context |
/// otherwise:  | length: 16 bits | context: 48 bits | the input's state |
/// </code>
/// </summary>
internal sealed unsafe class CompositeSystem
{
    [ThreadStatic]
    private static Successors? _scratch;

    private readonly Field _context;

    public CompositeSystem(TransitionSystem[] sides, Context[] contexts, string[] setLabels)
    {
        (Sides, Contexts, Labels) = (sides, contexts, new CompositeLabels([.. sides.Select(s => s.Labels)], setLabels));
        var isVariable = sides.Any(side => side.Shape.IsVariable);
        var layout = new Layout(isVariable ? StateShape.LengthBits : sides.Max(side => side.Shape.Bits));
        _context = layout.Add(0, contexts.Length - 1);
        (Shape, InnerOffset) = isVariable ? (StateShape.Variable, 1) : (StateShape.Fixed(layout.Bits), 0);
    }

    public TransitionSystem[] Sides { get; }

    public Context[] Contexts { get; }

    public StateShape Shape { get; }

    public CompositeLabels Labels { get; }

    /// <summary>The word at which the input's state starts. Its cells can be read there as it is.</summary>
    public int InnerOffset { get; }

    public Context ContextOf(ulong* state) => Contexts[_context.Read(state)];

    public ulong[] Wrap(ulong[] inner, int context)
    {
        var buffer = new Successors();
        fixed (ulong* words = inner)
            return Shape.Copy(Append(buffer, 0, words, inner.Length, context));
    }

    /// <summary>The shard of a state whose input's part is one word.</summary>
    public int Owner(ulong inner, int context, int shards)
    {
        var buffer = _scratch ??= new Successors();
        buffer.Clear();
        var state = Append(buffer, 0, &inner, 1, context);
        return StateHash.Shard(StateHash.Of(state, buffer.Words), shards);
    }

    public (int Side, ulong[] Inner) Unwrap(ulong[] state)
    {
        ulong[] copy = [.. state];
        fixed (ulong* words = copy)
        {
            var side = ContextOf(words).Side;
            _context.Write(words, 0);
            return (side, Sides[side].Shape.Copy(words + InnerOffset));
        }
    }

    /// <param name="sides">The next-state function of each input.</param>
    public StateSpace NewSpace(StateSpace[] sides) => new Space(this, sides);

    private ulong* Append(Successors into, ulong label, ulong* inner, int innerWords, int context)
    {
        var words = Shape.IsVariable ? innerWords + 1 : Shape.Words;
        var state = into.Add(label, words);
        for (var i = 0; i < words; i++)
            state[i] = (uint)(i - InnerOffset) < (uint)innerWords ? inner[i - InnerOffset] : 0;
        if (Shape.IsVariable)
            state[0] = (ulong)StateShape.CheckedWords(words * 8);
        _context.Write(state, context);
        return state;
    }

    private sealed class Space(CompositeSystem system, StateSpace[] sides) : StateSpace
    {
        private readonly Successors _source = new();
        private readonly Successors _steps = new();
        private readonly Dictionary<ulong, ulong> _rightLabels = [];

        public override bool Expand(ulong* state, Successors into)
        {
            var context = system.ContextOf(state);
            var side = system.Sides[context.Side];
            _source.Clear();
            _steps.Clear();
            var inner = _source.AddCopy(0, state, system.Shape.WordsOf(state));
            system._context.Write(inner, 0);
            inner += system.InnerOffset;
            if (context.Next >= 0 && !sides[context.Side].Expand(inner, _steps))
                return false;

            var target = _steps.Targets;
            for (var i = 0; i < _steps.Count; i++)
            {
                var words = side.Shape.WordsOf(target);
                system.Append(
                    into,
                    context.Side == 0 ? _steps.Labels[i] : RightLabel(_steps.Labels[i]),
                    target,
                    words,
                    context.Next
                );
                target += words;
            }
            foreach (var set in context.Sets)
            {
                var changed = system.Append(
                    into,
                    system.Labels.FirstSetEdge + (ulong)set.Label,
                    inner,
                    side.Shape.WordsOf(inner),
                    set.Target
                );
                foreach (var (cell, value) in set.Updates)
                    ((LoweredModel)side).Cells[cell].Write(changed + system.InnerOffset, value);
            }
            return true;
        }

        private ulong RightLabel(ulong label)
        {
            if (_rightLabels.Count == 1 << 18)
                _rightLabels.Clear();
            return _rightLabels.TryGetValue(label, out var common)
                ? common
                : _rightLabels[label] = system.Labels.FromRight(label);
        }
    }
}

/// <summary>The left input's labels, then those that only the right one can spell, then the <c>set</c> edges.</summary>
internal sealed class CompositeLabels(LabelTable[] sides, string[] setLabels) : LabelTable
{
    public string[] SetLabels { get; } = setLabels;

    public override ulong FirstSetEdge { get; } =
        sides.Aggregate(UInt128.Zero, (sum, side) => sum + side.Count) is var total && total <= Limits.Labels
            ? (ulong)total
            : throw new ModelException(
                "the two inputs together pass the limit of 1.5 · 2^63 different labels; use smaller types"
            );

    public override ulong Count => FirstSetEdge + (ulong)SetLabels.Length;

    public ulong FromRight(ulong label) => Find(sides[1].Spell(label))!.Value;

    public override string Spell(ulong label) =>
        label >= FirstSetEdge ? SetLabels[label - FirstSetEdge]
        : label < sides[0].Count ? sides[0].Spell(label)
        : sides[1].Spell(label - sides[0].Count);

    public override ulong? Find(string spelling) =>
        sides[0].Find(spelling) ?? (sides.Length > 1 ? sides[0].Count + sides[1].Find(spelling) : null);
}
