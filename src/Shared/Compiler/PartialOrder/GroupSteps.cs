using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;
using GlobalVars.Compiler.Solving;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.PartialOrder;

/// <summary>What came of trying to take a group's steps ahead of all others.</summary>
internal enum Trial
{
    /// <summary>That would not be sound, or it has none.</summary>
    Refused,

    /// <summary>They are an ample set, and no cycle of ample sets has them.</summary>
    Ample,

    /// <summary>They are an ample set, which may be on a cycle of such.</summary>
    AmpleAndRecurring,

    /// <summary>The state is a run-time error.</summary>
    Faulty,
}

/// <summary>
/// Finds <i>ample sets</i>. A component's <i>group</i> is the least set around it that has each member's partners. The
/// steps of a group are ample if there are some, all are invisible, and each member is in an independent local state.
/// For one thread at a time.
/// </summary>
/// <param name="code">Has every rule as a routine.</param>
/// <param name="labelMask">Takes the marks off its labels.</param>
internal sealed unsafe class GroupSteps(Independence independence, PackedCode code, ulong labelMask)
{
    private readonly Field[] _localStates = Array.ConvertAll(code.Program.Components, component => component.Field);
    private readonly StateShape _shape = code.Program.Shape;
    private readonly LabelFilter _named = independence.Watch.NewFilter();
    private readonly int[] _group = new int[Independence.LargestGroup];
    private readonly Successors _discarded = new();

    /// <summary>Null unless the component is in an independent local state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Independent? IndependentIn(ulong* state, int component) =>
        independence.ByLocalState[component][_localStates[component].Read(state)];

    /// <param name="into">Is emptied, and gets the steps.</param>
    public Trial Try(int component, ulong* state, Successors into)
    {
        into.Clear();
        var size = FindGroup(component, state, out var mayRecur);
        foreach (var member in _group.AsSpan(0, size))
        {
            if (!Run(member, state, into))
                return Trial.Faulty;
        }

        if (into.Count == 0 || IsAnyVisible(state, into))
            return Trial.Refused;
        return mayRecur ? Trial.AmpleAndRecurring : Trial.Ample;
    }

    /// <summary>Whether the steps of any component are a run-time error.</summary>
    public bool IsFaulty(ulong* state)
    {
        for (var component = 0; component < _localStates.Length; component++)
        {
            _discarded.Clear();
            if (
                independence.MayFault[component][_localStates[component].Read(state)]
                && !Run(component, state, _discarded)
            )
                return true;
        }

        return false;
    }

    private static bool AreWithin(SizeBound[] bounds, ulong* state)
    {
        foreach (var bound in bounds)
        {
            if (!bound.HoldsIn(state))
                return false;
        }

        return true;
    }

    // Returns its size, or 0 if its steps cannot be ample.
    private int FindGroup(int component, ulong* state, out bool mayRecur)
    {
        mayRecur = false;
        _group[0] = component;
        var size = 1;
        for (var next = 0; next < size; next++)
        {
            if (IndependentIn(state, _group[next]) is not { } member || !AreWithin(member.Bounds, state))
                return 0;

            mayRecur |= member.MayRecur;
            foreach (var partner in member.Partners)
            {
                if (_group.AsSpan(0, size).Contains(partner))
                    continue;

                // With all components in it, a group would leave nothing out.
                if (size == _group.Length || size + 1 == _localStates.Length)
                    return 0;
                _group[size++] = partner;
            }
        }

        return size;
    }

    // A handshake is among the rules of one of its two participants.
    private bool Run(int component, ulong* state, Successors into)
    {
        foreach (var routine in code.RoutinesOf(component, _localStates[component].Read(state)) ?? [])
        {
            if (routine.Run(state, into) == RunTimeFault.Result)
                return false;
        }

        return true;
    }

    private bool IsAnyVisible(ulong* state, Successors successors)
    {
        for (var steps = new SuccessorCursor(successors, _shape); steps.MoveNext(); )
        {
            var label = new LabelId(steps.Label.Value & labelMask);
            if (_named.Matches(label) || independence.Watch.Cells.DiffersBetween(state, steps.Target.Words))
                return true;
        }

        return false;
    }
}
