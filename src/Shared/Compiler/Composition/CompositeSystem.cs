using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Composition;

/// <summary>
/// One or two inputs as one graph, with <c>set</c> edges. A state is an input's state, called the inner one, and the
/// number of a context.
/// <code>
/// all fixed:  | the inner state, padded to the widest | context |
/// otherwise:  | length: 16 bits | context: 48 bits | the inner state |
/// </code>
/// </summary>
internal sealed unsafe class CompositeSystem
{
    private readonly Field _context;

    public CompositeSystem(TransitionSystem[] sides, Context[] contexts, string[] setLabels)
    {
        Sides = sides;
        Contexts = contexts;
        Labels = new CompositeLabels([.. sides.Select(side => side.Labels)], setLabels);

        var isVariable = sides.Any(side => side.Shape.IsVariable);
        var layout = new Layout(isVariable ? StateShape.LengthBits : sides.Max(side => side.Shape.Bits));
        _context = layout.Add(0, contexts.Length - 1);
        Shape = isVariable ? StateShape.Variable : StateShape.Fixed(layout.Bits);
        InnerOffset = isVariable ? 1 : 0;
    }

    public TransitionSystem[] Sides { get; }

    public Context[] Contexts { get; }

    public StateShape Shape { get; }

    public CompositeLabels Labels { get; }

    /// <summary>The word at which the inner state starts. Its cells can be read there as it is.</summary>
    public int InnerOffset { get; }

    public Context ContextOf(ulong* state) => Contexts[_context.Read(state)];

    public ulong[] Wrap(ulong[] inner, int context)
    {
        var buffer = new Successors();
        ulong[] state;
        fixed (ulong* words = inner)
            state = Append(buffer, LabelId.Tau, new Row(words, inner.Length), context).ToArray();

        GC.KeepAlive(buffer);
        return state;
    }

    public (int Side, ulong[] Inner) Unwrap(ulong[] state)
    {
        ulong[] copy = [.. state];
        fixed (ulong* words = copy)
        {
            var side = ContextOf(words).Side;
            return (side, UnwrapInPlace(words, side).ToArray());
        }
    }

    /// <summary>Appends a transition to an inner state in a context, and returns the whole target.</summary>
    public Row Append(Successors into, LabelId label, Row inner, int context)
    {
        var words = Shape.IsVariable ? InnerOffset + inner.Length : Shape.Words;
        var state = into.Add(label, words);
        for (var i = 0; i < words; i++)
        {
            var isInner = (uint)(i - InnerOffset) < (uint)inner.Length;
            state[i] = isInner ? inner.Words[i - InnerOffset] : 0;
        }
        if (Shape.IsVariable)
            state[0] = (ulong)StateShape.CheckedWords(words * sizeof(ulong));
        _context.Write(state, context);
        return new Row(state, words);
    }

    /// <param name="sides">The next-state function of each input.</param>
    public StateSpace NewSpace(StateSpace[] sides) => new Space(this, sides);

    // Clears the context, which may share a word with the inner state.
    private Row UnwrapInPlace(ulong* state, int side)
    {
        _context.Write(state, 0);
        return Sides[side].Shape.RowAt(state + InnerOffset);
    }

    private sealed class Space(CompositeSystem system, StateSpace[] sides) : StateSpace
    {
        private readonly Successors _source = new();
        private readonly Successors _innerSteps = new();
        private readonly Dictionary<CellUpdate[], PackedUpdate[]> _packed = [];

        public override bool Expand(ulong* state, Successors into)
        {
            var context = system.ContextOf(state);
            _source.Clear();
            var copy = _source.AddCopy(LabelId.Tau, system.Shape.RowAt(state));
            var inner = system.UnwrapInPlace(copy, context.Side);

            if (context.Next is { } next && !AddTransitions(inner, context.Side, next, into))
                return false;
            foreach (var set in context.Sets)
                AddSetEdge(inner, context.Side, set, into);
            return true;
        }

        private bool AddTransitions(Row inner, int side, int context, Successors into)
        {
            _innerSteps.Clear();
            if (!sides[side].Expand(inner.Words, _innerSteps))
                return false;

            var steps = new SuccessorCursor(_innerSteps, system.Sides[side].Shape);
            while (steps.MoveNext())
                system.Append(
                    into,
                    side == 0 ? steps.Label : system.Labels.FromRight(steps.Label),
                    steps.Target,
                    context
                );
            return true;
        }

        private void AddSetEdge(Row inner, int side, SetEdge set, Successors into)
        {
            if (!_packed.TryGetValue(set.Updates, out var updates))
                _packed[set.Updates] = updates = Pack(set.Updates, (LoweredModel)system.Sides[side]);

            var target = system.Append(into, system.Labels.Of(set), inner, set.Target);
            foreach (var update in updates)
                update.WriteTo(target.Words + system.InnerOffset);
        }

        private static PackedUpdate[] Pack(CellUpdate[] updates, LoweredModel model) =>
            Array.ConvertAll(updates, update => new PackedUpdate(model, update));
    }
}
