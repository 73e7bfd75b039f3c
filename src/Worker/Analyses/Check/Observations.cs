using System.Diagnostics;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Solving;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>
/// What each state shows by itself: its atoms, the label sets that it has a step in, and whether its steps are known.
/// These bits never change, so as exploration goes on only the new states are looked at.
/// </summary>
internal sealed unsafe class Observations(Arena arena, Graph graph, JobProgram program)
{
    private readonly EquationSystem _system = program.Equations!;
    private readonly LabelFilter?[] _filters = new LabelFilter[program.Equations!.LabelSets.Length];
    private readonly Dictionary<EquationId, ObservedAtom> _atoms = [];
    private readonly Dictionary<EquationId, ObservedStep> _steps = [];
    private readonly GrowingSet _faultyStates = new(arena);

    // How many states have been looked at, for their atoms and for their steps.
    private long _atomsDone;
    private long _stepsDone;
    private bool _anAtomFaulted;

    /// <summary>How many states are expanded. They are the first.</summary>
    public long Expanded { get; private set; }

    /// <summary>The labels of an equation that moves.</summary>
    public LabelFilter LabelsOf(EquationId equation)
    {
        var set = _system[equation].LabelSet;
        return _filters[set] ??= new LabelFilter(_system.LabelSets[set], program.Labels);
    }

    /// <summary>Whether the steps of an expanded state evaluate a run-time error.</summary>
    public bool IsFaulty(StateId state) => Bits.Contains(_faultyStates[Bits.WordOf(state)], state);

    /// <summary>Whether an expanded state has a step that a modality looks at. It expands the state again.</summary>
    public bool HasStep(EquationId modality, StateId state) =>
        graph.Expand(state) && MatchesAny(LabelsOf(modality), graph.Labels);

    /// <summary>The states whose steps are not known, since they are faulty or not expanded.</summary>
    public ulong Unknown(long word) => _faultyStates[word] | ~Bits.Below(Expanded, word);

    /// <summary>A word of an observed equation.</summary>
    public ulong Value(EquationId equation, long word, Approximation approximation)
    {
        var kind = _system[equation].Kind;
        if (kind == EquationKind.Atom)
        {
            var atom = _atoms[equation];
            return Approximate(atom.Holds[word], unknown: atom.Faults[word], approximation);
        }

        // The modality is <a>true or [a]false.
        var hasStep = _steps[equation].HasStep[word];
        return Approximate(kind == EquationKind.Diamond ? hasStep : ~hasStep, Unknown(word), approximation);
    }

    /// <summary>
    /// Old states are not looked at again, so a command may name only equations that the one before did.
    /// </summary>
    public Round Begin(Observe command)
    {
        Expanded = graph.Levels.CountBefore(command.Level);

        var isAtom = command.Equations.ToLookup(id => _system[id].Kind == EquationKind.Atom);
        ObservedAtom[] atoms = [.. isAtom[true].Select(AtomOf)];
        ObservedStep[] steps = [.. isAtom[false].Select(StepOf)];
        var needsSteps = steps.Length > 0 || command.HasFaultyStates;
        return Round.InSlices(
            () => EvaluateNextWord(atoms) || (needsSteps && ExpandNextWord(steps)),
            () => _anAtomFaulted ? new AtomFaulted() : null
        );
    }

    private static ulong Approximate(ulong holds, ulong unknown, Approximation approximation) =>
        approximation == Approximation.Over ? holds | unknown : holds & ~unknown;

    private static StateRange NextWord(long done, long end) => new StateRange(done, end).Take(Bits.RestOfWord(done));

    private ObservedAtom AtomOf(EquationId equation)
    {
        if (_atoms.TryGetValue(equation, out var known))
            return known;

        Debug.Assert(_atomsDone == 0);
        var condition = _system[equation].Tag is { } tag
            ? program.Graph.NewTest(tag)
            : program.Graph.NewTest(_system.Atoms[_system[equation].Atom]);
        return _atoms[equation] = new ObservedAtom(condition, new GrowingSet(arena), new GrowingSet(arena));
    }

    private ObservedStep StepOf(EquationId equation)
    {
        if (_steps.TryGetValue(equation, out var known))
            return known;

        Debug.Assert(_stepsDone == 0);
        return _steps[equation] = new ObservedStep(LabelsOf(equation), new GrowingSet(arena));
    }

    // False if there was nothing left to do.
    private bool EvaluateNextWord(ObservedAtom[] atoms)
    {
        var states = NextWord(_atomsDone, graph.States.Count);
        if (atoms.Length == 0 || !states.HasMore)
            return false;

        // The states are unpacked once, for all atoms.
        var unpacked = stackalloc ulong[Bits.PerWord];
        var cells = stackalloc ulong*[Bits.PerWord];
        foreach (var state in states)
        {
            var bit = state.Value % Bits.PerWord;
            cells[bit] = graph.States.Read(state, unpacked + bit).Words;
        }

        foreach (var atom in atoms)
            Evaluate(atom, states, cells);

        _atomsDone = states.End;
        return true;
    }

    // The values cannot be predicted, so they become bits without a branch.
    private void Evaluate(ObservedAtom atom, StateRange states, ulong** cellsByBit)
    {
        var condition = atom.Condition;
        var word = states.Next / Bits.PerWord;
        var holds = Bits.None;
        var faults = Bits.None;
        foreach (var state in states)
        {
            var value = condition.Evaluate(cellsByBit[state.Value % Bits.PerWord]);
            holds |= Bits.OnlyIf(value == StateTest.True, state);
            faults |= Bits.OnlyIf(value == StateTest.Fault, state);
        }

        atom.Holds.Add(word, holds);
        atom.Faults.Add(word, faults);
        _anAtomFaulted |= faults != Bits.None;
    }

    // False if there was nothing left to do.
    private bool ExpandNextWord(ObservedStep[] steps)
    {
        var states = NextWord(_stepsDone, Expanded);
        if (!states.HasMore)
            return false;

        foreach (var state in states)
        {
            if (!graph.Expand(state))
                _faultyStates.Add(state);

            foreach (var step in steps)
            {
                if (MatchesAny(step.Labels, graph.Labels))
                    step.HasStep.Add(state);
            }
        }

        _stepsDone = states.End;
        return true;
    }

    private static bool MatchesAny(LabelFilter filter, ReadOnlySpan<LabelId> labels)
    {
        foreach (var label in labels)
        {
            if (filter.Matches(label))
                return true;
        }

        return false;
    }

    private sealed record ObservedAtom(StateTest Condition, GrowingSet Holds, GrowingSet Faults);

    private sealed record ObservedStep(LabelFilter Labels, GrowingSet HasStep);
}
