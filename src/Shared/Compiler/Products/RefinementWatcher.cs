using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Products;

/// <summary>
/// Follows what is observed of a model through the normal form of a specification, for <c>refines</c>.
/// </summary>
/// <param name="file">That of the specification.</param>
/// <param name="values">What stands for each of the observed variables.</param>
/// <param name="table">Has the observations as its labels. Node 0 comes before the first.</param>
internal sealed class RefinementWatcher(
    LoweredModel model,
    string file,
    Expr[] values,
    Observations observations,
    HeldGraph table
) : Watcher
{
    private readonly Once<Reader> _reader = new(() => DeepStack.Run(() => new Reader(model, values, observations)));

    public string File => file;

    public Observations Observations => observations;

    public HeldGraph Table => table;

    public override int States => table.States;

    public override Expr[] Expressions => values;

    /// <exception cref="ModelException">Some value is too wide to work with.</exception>
    public Observer Observer => _reader.Value.Observer;

    public override WatcherRun NewRun(ProductLabels labels, ProductEdges edges) => new Run(table, _reader.Value, edges);

    /// <summary>Knows the observations of the specification in the bits that the model gives them.</summary>
    private sealed class Reader
    {
        private readonly RowNumbers _rows = new();
        private readonly List<int> _labels = [];

        public Reader(LoweredModel model, Expr[] values, Observations observations)
        {
            Observer = new Observer(model, values);
            var sorts = Array.ConvertAll(observations.Variables, variable => variable.WholeDomain.Sort);
            foreach (var label in observations.Labels)
            {
                WorkBudget.Check();
                var own = observations
                    .ValuesOf(label)
                    .Select((value, i) => Respelling.Translate(value, sorts[i], values[i].Domain));
                if (own.OfType<Datum>().ToArray() is var found && found.Length < values.Length)
                    continue;

                var number = _rows.Add(Observer.RowOf(found));
                Debug.Assert(number == _labels.Count, "Two observations are spelled alike.");
                _labels.Add(label);
            }
        }

        public Observer Observer { get; }

        /// <summary>Null if the specification never shows that.</summary>
        public int? LabelOf(ReadOnlySpan<ulong> row) => _rows.Find(row) is { } number ? _labels[number] : null;
    }

    private sealed unsafe class Run(HeldGraph table, Reader reader, ProductEdges edges) : WatcherRun
    {
        private readonly Observer _observer = reader.Observer;
        private readonly Successors _before = new();
        private readonly Successors _after = new();

        public override Place Enter(ulong* state)
        {
            // The jump in stands for the one from the doomed place.
            var first = After(node: 0, _observer.RowIn(state, _after));
            return first == Place.Doomed ? Place.Violated : first;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Follow(int own, Row state, SuccessorCursor steps)
        {
            ReadOnlySpan<ulong> before = [];
            while (steps.MoveNext())
            {
                var target = new Place(own);
                if (_observer.MayDiffer(state.Words, steps.Target.Words))
                {
                    before = before.IsEmpty ? _observer.RowIn(state.Words, _before) : before;
                    var after = _observer.RowIn(steps.Target.Words, _after);
                    target = after.SequenceEqual(before) ? target : After(own, after);
                }

                edges.Step(steps, steps.Label, target);
            }
        }

        // Replaying finds out which of the values it is that fails.
        private Place After(int node, ReadOnlySpan<ulong> observed)
        {
            if (observed.IsEmpty)
                return Place.FaultIn(0);

            return reader.LabelOf(observed) is { } label && table.After(node, label) is { } next
                ? new Place(next)
                : Place.Doomed;
        }
    }
}
