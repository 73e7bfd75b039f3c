using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;

namespace GlobalVars.Compiler.Products;

/// <summary>
/// Follows a source's labels through the normal form of a specification, for <c>compare --preorder</c>.
/// </summary>
/// <param name="spellings">Of the normal form's labels. The first is <c>tau</c>.</param>
/// <param name="hasRoot">Whether the source counts as starting with a <c>tau</c> step into its seeds.</param>
internal sealed class PreorderWatcher(
    Source source,
    Preorder preorder,
    NormalForm form,
    string[] spellings,
    bool hasRoot
) : Watcher
{
    private readonly Once<Dictionary<LabelId, int>> _numbers = new(() => NumbersOf(source.Labels, spellings));

    public Preorder Preorder => preorder;

    public NormalForm Form => form;

    public string[] Spellings => spellings;

    public bool HasRoot => hasRoot;

    public override int States => form.Graph.States;

    public override Expr[] Expressions => [];

    public override WatcherRun NewRun(ProductLabels labels, ProductEdges edges) => new Run(this, _numbers.Value, edges);

    private static Dictionary<LabelId, int> NumbersOf(LabelTable labels, string[] spellings)
    {
        var numbers = new Dictionary<LabelId, int>();
        foreach (var (number, spelling) in spellings.Index())
        {
            WorkBudget.Check();
            if (labels.Find(spelling) is { } label)
                numbers[label] = number;
        }

        return numbers;
    }

    private sealed unsafe class Run(PreorderWatcher watcher, Dictionary<LabelId, int> numbers, ProductEdges edges)
        : WatcherRun
    {
        private readonly NormalForm _form = watcher.Form;
        private readonly bool _seesSilentSteps = watcher.Preorder == Preorder.Trace;

        // By label of the normal form: the last state that has offered it, as a count of the states.
        private readonly long[] _offeredAt = new long[watcher.Spellings.Length];
        private long _states;

        public override Place Enter(ulong* state)
        {
            var start = watcher.HasRoot && _seesSilentSteps ? After(node: 0, Edge.Tau) : new Place(0);
            return start == Place.Doomed ? Place.Violated : start;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Follow(int own, Row state, SuccessorCursor steps)
        {
            // Anything is allowed once the specification diverges.
            if (_form.Divergent.Contains(own))
                return;

            var isAtRest = true;
            _states++;
            while (steps.MoveNext())
            {
                var target = Place.Doomed;
                if (steps.Label == LabelId.Tau && !_seesSilentSteps)
                {
                    target = new Place(own);
                    isAtRest = false;
                }
                else if (numbers.TryGetValue(steps.Label, out var label))
                {
                    target = After(own, label);
                    _offeredAt[label] = _states;
                }

                edges.Step(steps, steps.Label, target);
            }

            if (isAtRest && _form.Acceptances.Length > 0 && !OffersOneOf(_form.Acceptances[own]))
                edges.Jump(Place.Stopped);
        }

        private Place After(int node, int label) =>
            _form.Graph.After(node, label) is { } next ? new Place(next) : Place.Doomed;

        private bool OffersOneOf(int[][] acceptances)
        {
            foreach (var labels in acceptances)
            {
                var offered = 0;
                while (offered < labels.Length && _offeredAt[labels[offered]] == _states)
                    offered++;

                if (offered == labels.Length)
                    return true;
            }

            return false;
        }
    }
}
