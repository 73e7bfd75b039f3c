using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.PartialOrder;

internal enum KeptPaths
{
    Finite,

    /// <summary>
    /// An ample set that may be on a cycle then has one step, so that every cycle is one of first steps.
    /// </summary>
    All,
}

/// <summary>
/// The next-state function under partial-order reduction: a state has the steps of an ample set if there is one, and
/// else all. So that no step is put off for ever, the leader of each cycle of first ample steps has all its steps too.
/// </summary>
internal sealed unsafe class AmpleSpace : StateSpace
{
    private readonly StateSpace _whole;
    private readonly StateShape _shape;
    private readonly GroupSteps _groups;
    private readonly AmpleChooser _chooser;
    private readonly CycleProviso _proviso;
    private readonly StepCounter? _counter;

    /// <param name="code">Has every rule as a routine.</param>
    /// <param name="request">
    /// If it has a canonicaliser, the graph is one of representatives, and so are its cycles. The targets are left as
    /// they are.
    /// </param>
    public AmpleSpace(
        StateSpace whole,
        Independence independence,
        PackedCode code,
        SpaceRequest request,
        KeptPaths paths
    )
    {
        _counter = request.Counter;
        _whole = whole;
        _shape = code.Program.Shape;
        _groups = new GroupSteps(independence, code, _counter?.Marks.LabelMask ?? ulong.MaxValue);
        _chooser = new AmpleChooser(independence, _groups);
        _proviso = new CycleProviso(_shape, new AmpleChooser(independence, _groups), request.Canonicaliser, paths);
    }

    public override bool Expand(ulong* state, Successors into)
    {
        var trial = _chooser.Choose(state);
        var ample = _chooser.Chosen;
        if (!_proviso.Allows(trial, state, ample))
            return _whole.Expand(state, into);

        // An error is reported in the first state that has it, so no trace passes through one.
        if (_groups.IsFaulty(state))
            return false;

        var start = into.End;
        for (var steps = new SuccessorCursor(ample, _shape); steps.MoveNext(); )
            into.AddCopy(steps.Label, steps.Target);

        if (_counter is null)
            into.RemoveDuplicates(start, _shape);
        else
            _counter.Finish(into, start, _shape, mayRepeat: true);

        return true;
    }

    /// <summary>Follows the first step of each chosen set.</summary>
    private sealed class CycleProviso(
        StateShape shape,
        AmpleChooser chooser,
        ICanonicaliser? canonicaliser,
        KeptPaths paths
    ) : Lookahead(shape, LongestPath)
    {
        // About one in so many states of a longer path has all its steps for no reason.
        private const int LongestPath = 1 << 16;

        private readonly StateShape _shape = shape;
        private readonly ulong[] _next = new ulong[shape.Words];

        /// <summary>Whether the state may do with the steps that were chosen for it.</summary>
        public bool Allows(Trial trial, ulong* state, Successors chosen)
        {
            if (!MayBeOnCycle(trial))
                return trial == Trial.Ample;

            if (HasTooMany(chosen))
                return false;

            fixed (ulong* next = _next)
            {
                TakeFirst(chosen, next);
                return PlaceOf(state, next) == CyclePlace.NotLeader;
            }
        }

        protected override ulong RankOf(ulong* state) => StateHash.Of(_shape.RowAt(state));

        protected override bool TryAdvance(ulong* state)
        {
            if (!MayBeOnCycle(chooser.Choose(state)) || HasTooMany(chooser.Chosen))
                return false;

            TakeFirst(chooser.Chosen, state);
            return true;
        }

        // A cycle of representatives may pass from one component to another, so local states cannot rule it out.
        private bool MayBeOnCycle(Trial trial) =>
            trial == Trial.AmpleAndRecurring || (trial == Trial.Ample && canonicaliser is not null);

        private bool HasTooMany(Successors chosen) => paths == KeptPaths.All && chosen.Count > 1;

        private void TakeFirst(Successors steps, ulong* target)
        {
            _shape.RowAt(steps.Targets).Span.CopyTo(new Span<ulong>(target, _shape.Words));
            canonicaliser?.Canonicalise(target);
        }
    }
}
