using System.Diagnostics;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.Composition;

/// <summary>
/// One or two inputs as one graph, with roots and <c>set</c> edges. A state is an input's state, called the inner one,
/// and the number of a context.
/// <code>
/// all fixed:  | the inner state, padded to the widest | context |
/// otherwise:  | length: 16 bits | context: 48 bits | the inner state |
/// </code>
/// </summary>
internal sealed unsafe class CompositeSystem : Wrapper
{
    private readonly Field _context;
    private readonly ulong[][] _seeds;

    /// <param name="seeds">Makes them, with <see cref="InContext"/>.</param>
    public CompositeSystem(
        TransitionSystem[] sides,
        Context[] contexts,
        string[] setLabels,
        Func<CompositeSystem, ulong[][]> seeds
    )
        : base(sides)
    {
        Contexts = contexts;
        Labels = new CompositeLabels([.. sides.Select(side => side.Labels)], setLabels);

        var isVariable = sides.Any(side => side.Shape.IsVariable);
        var layout = new Layout(isVariable ? StateShape.LengthBits : sides.Max(side => side.Shape.Bits));
        _context = layout.Add(0, contexts.Length - 1);
        Shape = isVariable ? StateShape.Variable : StateShape.Fixed(layout.Bits);
        InnerOffset = isVariable ? 1 : 0;
        _seeds = seeds(this);
    }

    /// <summary>The input itself if it has one seed, and otherwise with a root in front of them.</summary>
    public static TransitionSystem WithOneSeed(Source input) =>
        input.HasSeveralSeeds
            ? new CompositeSystem(
                [input],
                [new Context(Side: 0, Next: 0, Sets: []), Context.RootOf(side: 0)],
                setLabels: [],
                rooted => [rooted.InContext(input.Seeds()[0], context: 1)]
            )
            : input;

    public Context[] Contexts { get; }

    public override StateShape Shape { get; }

    public override CompositeLabels Labels { get; }

    /// <summary>The word at which the inner state starts. Its cells can be read there as it is.</summary>
    public int InnerOffset { get; }

    public Context ContextOf(ulong* state) => Contexts[_context.Read(state)];

    public override ulong[][] Seeds() => _seeds;

    public override bool IsRoot(ulong[] state) => Split(state).Context.IsRoot;

    public override StateSpace NewSpace(SpaceRequest request) =>
        new Space(this, Array.ConvertAll(Inner, side => side.NewSpace(request)));

    public override StateTest NewTest(Expr atom) => new InnerTest(Inner[0].NewTest(atom), InnerOffset);

    public override StateTest NewTest(TagTest tag) => new InnerTest(Inner[0].NewTest(tag), InnerOffset);

    public override (int Side, ulong[] State) Unwrap(ulong[] state)
    {
        var (context, inner) = Split(state);
        return (context.Side, Inner[context.Side].Unwrap(inner).State);
    }

    public override Walk Unwrap(Walk walk)
    {
        if (IsRoot(walk.States[0]))
        {
            Debug.Assert(walk.LoopStart is null, "No formula is checked on a graph with a root.");
            return Unwrap(walk.Part(firstStep: 1, walk.Length - 1));
        }

        var (context, start) = Split(walk.States[0]);
        var inner = new Walk(start) { Side = context.Side, LoopStart = walk.LoopStart };
        foreach (var (step, label) in walk.Labels.Index())
        {
            WorkBudget.Check();
            if (Labels.IsSetEdge(label))
                inner.Updates[step] = context.Sets.First(edge => Labels.Of(edge) == label).Updates;

            (context, var target) = Split(walk.States[step + 1]);
            inner.Add(label, target, walk.Claims.GetValueOrDefault(step));
        }

        return Inner[inner.Side].Unwrap(inner);
    }

    // Such a source has no variables to set, so its side has just one context, with the number of that side.
    public override Row Wrap(int side, Row state, Successors buffer) =>
        Append(buffer, LabelId.Tau, state, context: side);

    public ulong[] InContext(ulong[] inner, int context)
    {
        var buffer = new Successors();
        ulong[] state;
        fixed (ulong* words = inner)
            state = Append(buffer, LabelId.Tau, new Row(words, inner.Length), context).ToArray();

        GC.KeepAlive(buffer);
        return state;
    }

    private (Context Context, ulong[] Inner) Split(ulong[] state)
    {
        ulong[] copy = [.. state];
        fixed (ulong* words = copy)
        {
            var context = ContextOf(words);
            return (context, UnwrapInPlace(words, context.Side).ToArray());
        }
    }

    // Appends a transition to an inner state in a context, and returns the whole target.
    private Row Append(Successors into, LabelId label, Row inner, int context)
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

    // Clears the context, which may share a word with the inner state.
    private Row UnwrapInPlace(ulong* state, int side)
    {
        _context.Write(state, 0);
        return Inner[side].Shape.RowAt(state + InnerOffset);
    }

    private sealed class InnerTest(StateTest test, int offset) : StateTest
    {
        public override int Evaluate(ulong* state) => test.Evaluate(state + offset);
    }

    private sealed class Space(CompositeSystem system, StateSpace[] sides) : StateSpace
    {
        private readonly Successors _source = new();
        private readonly Successors _innerSteps = new();
        private readonly Dictionary<CellUpdate[], PackedUpdate[]> _packed = [];

        public override bool Expand(ulong* state, Successors into)
        {
            var context = system.ContextOf(state);
            if (context.IsRoot)
            {
                AddStepsToSeeds(context, into);
                return true;
            }

            _source.Clear();
            var copy = _source.AddCopy(LabelId.Tau, system.Shape.RowAt(state));
            var inner = system.UnwrapInPlace(copy, context.Side);

            if (context.Next is { } next && !AddTransitions(inner, context.Side, next, into))
                return false;
            foreach (var set in context.Sets)
                AddSetEdge(inner, context.Side, set, into);
            return true;
        }

        private void AddStepsToSeeds(Context root, Successors into)
        {
            foreach (var seed in DeepStack.Run(system.Inner[root.Side].Seeds))
            {
                fixed (ulong* words = seed)
                    system.Append(into, LabelId.Tau, new Row(words, seed.Length), root.Next!.Value);
            }
        }

        private bool AddTransitions(Row inner, int side, int context, Successors into)
        {
            _innerSteps.Clear();
            if (!sides[side].Expand(inner.Words, _innerSteps))
                return false;

            var steps = new SuccessorCursor(_innerSteps, system.Inner[side].Shape);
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
                _packed[set.Updates] = updates = Pack(set.Updates, system.Sources[side].AsModel()!);

            var target = system.Append(into, system.Labels.Of(set), inner, set.Target);
            foreach (var update in updates)
                update.WriteTo(target.Words + system.InnerOffset);
        }

        private static PackedUpdate[] Pack(CellUpdate[] updates, LoweredModel model) =>
            Array.ConvertAll(updates, update => new PackedUpdate(model, update));
    }
}
