using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Products;

/// <summary>
/// A source beside its product with each of some watchers. A state is one of the source with a <i>tag</i>. A seed has
/// the tag <c>Start</c>. From there the source's steps lead to states with the tag <c>Plain</c>, and a jump leads to
/// the start of each watcher.
/// </summary>
internal sealed unsafe class Product : Wrapper
{
    private const int Plain = 0;
    private const int Start = 1;

    private readonly TagLayout _layout;
    private readonly Once<RowNumbers> _innerSeeds;

    // By watcher: the lowest of its tags, and that of its state 0.
    private readonly int[] _firstTags;
    private readonly int[] _origins;

    public Product(TransitionSystem inner, ProductPlan plan)
        : base(inner)
    {
        var watchers = plan.Watchers;
        Plan = plan;
        Labels = new ProductLabels(inner.Labels, watchers, plan.Idle);
        _firstTags = new int[watchers.Length];
        _origins = new int[watchers.Length];

        var tags = SeedTag + 1;
        foreach (var (number, watcher) in watchers.Index())
        {
            _firstTags[number] = tags;
            _origins[number] = tags - watcher.FirstPlace.Value;
            tags = _origins[number] + watcher.States;
        }

        _layout = new TagLayout(inner.Shape, tags);
        _innerSeeds = new Once<RowNumbers>(() =>
        {
            var seeds = new RowNumbers();
            Array.ForEach(DeepStack.Run(inner.Seeds), seed => seeds.Add(seed));
            return seeds;
        });
    }

    public ProductPlan Plan { get; }

    public Watcher[] Watchers => Plan.Watchers;

    public override StateShape Shape => _layout.Shape;

    public override ProductLabels Labels { get; }

    public override ulong OwnerBits => Sources[0].ListedEdges is null ? 0 : BitString.Mask(Inner[0].Shape.Bits);

    private int SeedTag => Watchers.Length == 0 ? Plain : Start;

    public override ulong[][] Seeds() => Array.ConvertAll(base.Seeds(), seed => _layout.Tagged(seed, SeedTag));

    public override StateSpace NewSpace(SpaceRequest request) => new Space(this, Inner[0].NewSpace(request), request);

    public override StateTest NewTest(TagTest tag) => new Test(this, tag);

    /// <summary>Whether two states differ at most in their tags.</summary>
    public bool AgreeOnSource(Row one, Row other) => _layout.AgreeOnInner(one, other);

    public override (int Side, ulong[] State) Unwrap(ulong[] state) => base.Unwrap(_layout.Split(state).Inner);

    public override Walk Unwrap(Walk walk)
    {
        var inner = new Walk(_layout.Split(walk.States[0]).Inner) { Ending = EndingOf(walk) };
        foreach (var (step, label) in walk.Labels.Index())
        {
            WorkBudget.Check();
            if (step == walk.LoopStart)
                inner.LoopStart = inner.Length;

            if (walk.Updates.TryGetValue(step, out var updates))
                inner.Updates[inner.Length] = updates;

            if (label != Labels.Jump)
                inner.Add(label, _layout.Split(walk.States[step + 1]).Inner, walk.Claims.GetValueOrDefault(step));
        }

        // An automaton may go round a loop of the model before it is in a state that it comes back to.
        bool IsAlsoLast(int step) =>
            Labels.Plain(inner.Labels[step]) == Labels.Plain(inner.Labels[^1])
            && inner.States[step].SequenceEqual(inner.States[^2]);
        if (walk.Labels.Contains(Labels.Jump))
            inner.RollBack(earliest: 0, IsAlsoLast);

        return base.Unwrap(inner);
    }

    // Null for the source's own graph.
    private (int Watcher, Place Place)? PlaceOf(int tag)
    {
        if (tag <= Start)
            return null;

        var found = _firstTags.Length == 1 ? 0 : Array.BinarySearch(_firstTags, tag);
        var watcher = found >= 0 ? found : ~found - 1;
        return (watcher, new Place(tag - _origins[watcher]));
    }

    private Ending? EndingOf(Walk walk)
    {
        var places = Enumerable.Reverse(walk.States).Select(state => PlaceOf(_layout.Split(state).Tag));
        if (places.First() is not (var watcher, { IsOwn: false } end))
            return null;

        var fault = end.FaultyExpression is { } number ? Watchers[watcher].Expressions[number] : null;
        var kind =
            fault is not null ? EndingKind.Faulty
            : end == Place.Stopped ? EndingKind.Stopped
            : EndingKind.Violated;
        var lastOwn = places.FirstOrDefault(each => each?.Place.IsOwn == true)?.Place.Value;
        return new Ending(kind, watcher, lastOwn, fault) { IsAtRest = walk.Labels[^1] == Labels.Jump };
    }

    private sealed class Test(Product product, TagTest test) : StateTest
    {
        private readonly Watcher _watcher = product.Watchers[test.Watcher];
        private readonly int _origin = product._origins[test.Watcher];
        private readonly int _firstTag = product._firstTags[test.Watcher];
        private readonly int _states = product.Watchers[test.Watcher].States;

        public override int Evaluate(ulong* state)
        {
            var tag = product._layout.TagOf(state);
            var place = new Place(tag - _origin);
            if (test.Kind == TagKind.Violated && tag >= _firstTag && place.FaultyExpression is not null)
                return Fault;

            var holds = test.Kind switch
            {
                TagKind.Violated => place == Place.Violated || place == Place.Stopped,
                TagKind.Recurrent => place.IsOwn && place.Value < _states && _watcher.IsRecurrent(place.Value),
                TagKind.Unwatched => tag <= Start,
            };
            return holds == (test.Polarity == Polarity.Positive) ? True : False;
        }
    }

    private sealed class Space : StateSpace
    {
        private readonly Product _product;
        private readonly StateSpace _inner;
        private readonly StateShape _innerShape;
        private readonly ClaimSpace? _claims;
        private readonly StepCounter? _counter;
        private readonly ProductEdges _edges;
        private readonly WatcherRun?[] _runs;
        private readonly Successors _source = new();
        private readonly Successors _steps = new();

        public Space(Product product, StateSpace inner, SpaceRequest request)
        {
            _product = product;
            _inner = inner;
            _innerShape = product.Inner[0].Shape;
            _claims = request.Claims;
            _counter = request.Counter;
            _edges = new ProductEdges(product._layout, product.Labels, _claims);
            _runs = new WatcherRun?[product.Watchers.Length];
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override bool Expand(ulong* state, Successors into)
        {
            var layout = _product._layout;
            var tag = layout.TagOf(state);
            var watched = _product.PlaceOf(tag);
            _source.Clear();
            _steps.Clear();
            var inner = layout.Untag(_source.AddCopy(LabelId.Tau, layout.Shape.RowAt(state)));

            // Each state of the source counts once, though it comes with many tags.
            _counter?.IsPaused =
                tag != _product.SeedTag && (tag != Plain || _product._innerSeeds.Value.Find(inner.Span) is not null);

            var madeBefore = _claims?.Made.Count ?? 0;
            var hasSteps = watched?.Place.IsOwn ?? _product.Plan.Own == OwnGraph.Included;
            if (hasSteps && !_inner.Expand(inner.Words, _steps))
                return false;

            _edges.Begin(inner, into, madeBefore);
            var steps = new SuccessorCursor(_steps, _innerShape);
            if (watched is not var (watcher, place))
                AddOwnEdges(tag, inner, steps);
            else if (place.IsOwn)
                RunOf(watcher).Follow(place.Value, inner, steps);
            else if (place == Place.Doomed)
                JumpFor(watcher, Place.Violated);

            _edges.End();
            return true;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void AddOwnEdges(int tag, Row state, SuccessorCursor steps)
        {
            _edges.Origin = Plain;
            while (steps.MoveNext())
            {
                var isIdle = _product.Plan.Idle == IdleSteps.Flavoured && steps.Target.Span.SequenceEqual(state.Span);
                _edges.Step(steps, isIdle ? _product.Labels.Idle(steps.Label) : steps.Label, default);
            }

            for (var watcher = 0; tag == Start && watcher < _runs.Length; watcher++)
                JumpFor(watcher, RunOf(watcher).Enter(state.Words));
        }

        private void JumpFor(int watcher, Place target)
        {
            _edges.Origin = _product._origins[watcher];
            _edges.Jump(target);
        }

        // The edges that are added next are that watcher's.
        private WatcherRun RunOf(int watcher)
        {
            _edges.Origin = _product._origins[watcher];
            return _runs[watcher] ??= _product.Watchers[watcher].NewRun(_product.Labels, _edges);
        }
    }
}
