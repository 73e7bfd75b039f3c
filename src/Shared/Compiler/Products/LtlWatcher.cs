using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Temporal;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Solving;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.Products;

/// <summary>Runs the automaton that accepts the complete paths on which an <c>ltl</c> fails.</summary>
/// <param name="system">Has the conditions and the label sets that the question refers to.</param>
internal sealed class LtlWatcher(Source source, EquationSystem system, Question.Paths question) : Watcher
{
    public Source Source => source;

    public EquationSystem System => system;

    public Question.Paths Question => question;

    public Automaton Automaton => question.Automaton;

    public override int States => Automaton.States.Length;

    /// <summary>One for each letter.</summary>
    public override Expr[] Expressions { get; } =
        Array.ConvertAll(question.Automaton.Letters, letter =>
            letter.IsCondition ? system.Atoms[letter.Number] : Expr.True
        );

    public override int? Marks => Automaton.AcceptsLoops ? Automaton.Marks : null;

    public override bool IsRecurrent(int state) => Automaton.States[state].IsRecurrent;

    /// <summary>The one whose cells a condition reads.</summary>
    public LoweredModel ModelFor(Letter letter) =>
        letter.Kind == LetterKind.Change ? source.AsModel()!.WithNextState : source.AsModel()!;

    public override WatcherRun NewRun(ProductLabels labels, ProductEdges edges) => new Run(this, labels, edges);

    private sealed unsafe class Run(LtlWatcher watcher, ProductLabels labels, ProductEdges edges) : WatcherRun
    {
        private readonly Automaton _automaton = watcher.Automaton;
        private readonly bool _isChanging = watcher.Question.IsChanging;
        private readonly LetterValues _letters = new(watcher, labels);
        private readonly LabelFilter _due = new(watcher.System.LabelSets[watcher.Question.Due], labels);

        // The moves that the state leaves possible, each with what is left of its guard.
        private readonly List<(AutomatonMove Move, Guard Guard)> _open = [];

        // Letters that have failed: in the state, and across the present step.
        private int? _faultInState;
        private int? _faultInStep;

        public override Place Enter(ulong* state) => new(0);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Follow(int own, Row state, SuccessorCursor steps)
        {
            var here = _automaton.States[own];
            _faultInState = null;
            _letters.EnterState(state, steps);
            if (Holds(here.Accepts))
            {
                edges.Jump(Place.Violated);
                return;
            }

            OpenMovesOf(here);
            var mayEnd = true;
            while (steps.MoveNext())
            {
                if (_isChanging && steps.Target.Span.SequenceEqual(state.Span))
                    continue;

                var isDue = _due.Matches(steps.Label);
                mayEnd &= !isDue;
                if (!TryFollow(steps) && isDue && here.IsRecurrent)
                    edges.Block(steps, new Place(own));
            }

            _letters.TakeStep(label: null, state);
            _faultInStep = null;
            if (mayEnd && Holds(here.AcceptsEnd))
                edges.Jump(Place.Stopped);

            if ((_faultInState ?? _faultInStep) is { } letter)
                edges.Jump(Place.FaultIn(letter));
        }

        private void OpenMovesOf(AutomatonState here)
        {
            _open.Clear();
            foreach (var move in here.Moves)
            {
                if (_letters.InState(move.Guard) is var rest && rest != Guard.False)
                    _open.Add((move, rest));
            }
        }

        // False if it has added no edge for the step.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private bool TryFollow(in SuccessorCursor step)
        {
            var isFollowed = false;
            _faultInStep = null;
            _letters.TakeStep(step.Label, step.Target);
            foreach (var (move, guard) in CollectionsMarshal.AsSpan(_open))
            {
                if (guard != Guard.True && !Holds(guard))
                    continue;

                var lacking = 0UL;
                for (var mark = 0; mark < move.Marks.Length; mark++)
                    lacking |= Holds(move.Marks[mark]) ? 0 : 1UL << mark;

                edges.Step(
                    step,
                    labels.Lacking(lacking, step.Label),
                    move.Target is { } target ? new Place(target) : Place.Doomed
                );
                isFollowed = true;
            }

            if (_faultInStep is { } letter)
                edges.Step(step, step.Label, Place.FaultIn(letter));

            return isFollowed;
        }

        // A guard that depends on an error does not hold, and the error is noted.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private bool Holds(Guard guard)
        {
            var truth = _letters.Of(guard);
            if (truth.FaultyLetter is { } letter)
                NoteFault(letter);

            return truth == Truth.True;
        }

        private void NoteFault(int letter)
        {
            if (_automaton.Letters[letter].DependsOnStep)
                _faultInStep ??= letter;
            else
                _faultInState ??= letter;
        }
    }
}
