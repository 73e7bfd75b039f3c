using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Storage;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Exploration;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Rounds;

namespace GlobalVars.Worker.Fixpoints;

/// <summary>
/// What each state shows by itself: its atoms, the label sets that it has a step in, and whether its steps are known.
/// These bits never change, so as exploration goes on only the new states are looked at.
/// </summary>
internal sealed unsafe class Observations(Arena arena, Graph graph, JobProgram program)
{
    private readonly EquationSystem _system = program.Equations!;
    private readonly Dictionary<int, Observed> _observed = [];
    private readonly LabelFilter?[] _filters = new LabelFilter[program.Equations!.LabelSets.Length];
    private readonly NativeList<ulong> _faultyStates = new(arena);
    private long _atomsDone;
    private long _stepsDone;
    private bool _anAtomFaulted;

    /// <summary>The states from this one on are not expanded.</summary>
    public long Horizon { get; private set; }

    public LabelFilter FilterOf(int node) =>
        _filters[_system.Nodes[node].Symbol] ??= new LabelFilter(
            _system.LabelSets[_system.Nodes[node].Symbol],
            program.Labels
        );

    public ulong Faulty(long word) => At(_faultyStates, word);

    /// <summary>The states whose steps are not known.</summary>
    public ulong Unknown(long word) => Faulty(word) | ~Bits.Below(Horizon, word);

    public ulong Value(int node, long word, bool optimistic)
    {
        var (observed, kind) = (_observed[node], _system.Nodes[node].Kind);
        var holds = kind == NodeKind.Box ? ~At(observed.Holds, word) : At(observed.Holds, word);
        var unknown = kind == NodeKind.Atom ? At(observed.Faults, word) : Unknown(word);
        return optimistic ? holds | unknown : holds & ~unknown;
    }

    /// <summary>Each command must name no node that the one before did not.</summary>
    public Round Begin(Observe command)
    {
        Horizon = graph.StartOf(command.Level);
        foreach (var node in command.Nodes.Where(n => !_observed.ContainsKey(n)))
        {
            var equation = _system.Nodes[node];
            var atom =
                equation.Kind == NodeKind.Atom
                    ? new Condition((LoweredModel)program.Sides[0], _system.Atoms[equation.Symbol])
                    : null;
            _observed[node] = new Observed(
                atom,
                atom is null ? FilterOf(node) : null,
                new NativeList<ulong>(arena),
                new NativeList<ulong>(arena)
            );
        }
        Observed[] asked = [.. command.Nodes.Select(n => _observed[n])];
        return new ObserveRound(
            this,
            Array.FindAll(asked, o => o.Atom is not null),
            Array.FindAll(asked, o => o.Atom is null),
            command.HasFaultyStates
        );
    }

    private static ulong At(NativeList<ulong> bits, long word) => word < bits.Count ? bits[word] : 0;

    private static void Include(NativeList<ulong> bits, long word, ulong more)
    {
        while (more != 0 && bits.Count <= word)
            bits.Add(0);
        if (more != 0)
            bits[word] |= more;
    }

    private bool EvaluateAtoms(Observed[] atoms)
    {
        var (log, offset) = (graph.Table.Log, program.InnerOffset);
        if (atoms.Length == 0 || _atomsDone == log.Count)
            return false;
        var (word, end) = (_atomsDone >> 6, Math.Min(log.Count, (_atomsDone | 63) + 1));
        foreach (var observed in atoms)
        {
            var (holds, faults) = (0UL, 0UL);
            for (var id = _atomsDone; id < end; id++)
            {
                ulong scratch;
                var value = observed.Atom!.Evaluate(log.Read(id, &scratch) + offset);
                holds |= (ulong)(value & 1) << (int)id;
                faults |= (ulong)(value >>> 31) << (int)id;
            }
            Include(observed.Holds, word, holds);
            Include(observed.Faults, word, faults);
            _anAtomFaulted |= faults != 0;
        }
        _atomsDone = end;
        return true;
    }

    private bool LookAtSteps(Observed[] labelSets)
    {
        if (_stepsDone >= Horizon)
            return false;
        var (word, steps) = (_stepsDone >> 6, graph.Outgoing);
        for (var end = Math.Min(Horizon, (_stepsDone | 63) + 1); _stepsDone < end; _stepsDone++)
        {
            var bit = 1UL << (int)_stepsDone;
            if (!graph.Expand(_stepsDone))
                Include(_faultyStates, word, bit);
            foreach (var observed in labelSets)
            {
                var i = 0;
                while (i < steps.Count && !observed.Labels!.Matches(steps.Labels[i]))
                    i++;
                if (i < steps.Count)
                    Include(observed.Holds, word, bit);
            }
        }
        return true;
    }

    private sealed record Observed(
        Condition? Atom,
        LabelFilter? Labels,
        NativeList<ulong> Holds,
        NativeList<ulong> Faults
    );

    private sealed class ObserveRound(Observations owner, Observed[] atoms, Observed[] labelSets, bool hasFaultyStates)
        : Round
    {
        public override bool Produce(Outbox outbox, Tally tally)
        {
            if (
                owner.EvaluateAtoms(atoms)
                || ((labelSets.Length > 0 || hasFaultyStates) && owner.LookAtSteps(labelSets))
            )
                return true;
            if (owner._anAtomFaulted)
                tally.Faults++;
            return false;
        }
    }
}
