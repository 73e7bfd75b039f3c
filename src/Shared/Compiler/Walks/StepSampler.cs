using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Routines;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.Walks;

/// <summary>
/// Gives just one of a state's transitions, for much less than they all cost. Each way to take a step has the same
/// chance. The rules are in <i>groups</i>, and it keeps the number of transitions that each has. A state is mostly like
/// the one before, so only the groups that read a bit that has changed are run, and then the one that is picked.
/// </summary>
internal sealed unsafe class StepSampler : StateSpace
{
    // There is a bit for each group.
    private const int MostGroups = 64;
    private const int RulesPerGroup = 12;

    // Past this, the table of readers would take more than it saves.
    private const int MostWords = 256;

    // A group tests all its rules, also those of local states that their components are not in.
    private const int MostRulesPerReadyOne = 8;

    private readonly int _words;
    private readonly WalkDice _dice;
    private readonly Routine[][] _groups;
    private readonly Successors _found = new();

    // By bit of the state: the groups that read it.
    private readonly ulong[] _readers;

    // The state that was last expanded, and by group how many transitions it has and where they are among those found.
    private readonly ulong[] _last;
    private readonly int[] _counts;
    private readonly int[] _firsts;
    private int _total;

    // The groups whose counts are not known.
    private ulong _stale;

    private StepSampler(PackedModel model, WalkDice dice)
    {
        var groups = GroupsOf(model);
        _words = model.Shape.Words;
        _dice = dice;
        _groups = Array.ConvertAll(groups, rules =>
            RuleCode.For(model, rules, readiness: Readiness.Tested).Select(listing => new Routine(listing)).ToArray()
        );
        _readers = new ulong[_words * BitString.WordBits];
        _last = new ulong[_words];
        _counts = new int[groups.Length];
        _firsts = new int[groups.Length];
        _stale = BitString.Mask(groups.Length);
        foreach (var (number, rules) in groups.Index())
        {
            foreach (var field in rules.SelectMany(rule => FieldsReadBy(model, rule)).Distinct())
            {
                for (var bit = field.Offset; bit < field.Offset + field.Bits; bit++)
                    _readers[bit] |= 1UL << number;
            }
        }
    }

    /// <summary>Null if the job needs all steps of a state, or would gain nothing.</summary>
    public static StepSampler? For(JobProgram program, WalkDice dice)
    {
        if (
            program.Graph is not ModelSource { Lowered: PackedModel model }
            || Demands.AsksWhichStepsThereAre(program.Equations!)
        )
            return null;

        var ready = model
            .Rules.CountBy(rule => (rule.Move.Component, rule.Move.From))
            .GroupBy(each => each.Key.Component)
            .Sum(states => states.Max(each => each.Value));
        var isQuickAlready = model.Shape.IsOneWord && model.Rules.All(rule => rule.IsPlain);
        var isSuited =
            model.Shape.Words <= MostWords
            && ready > RulesPerGroup
            && model.Rules.Length <= MostRulesPerReadyOne * ready;
        return isSuited && !isQuickAlready ? new StepSampler(model, dice) : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Expand(ulong* state, Successors into)
    {
        WorkBudget.CheckStop();
        var rerun = _stale |= ReadersOfChanges(state);
        _found.Clear();
        for (; _stale != 0; _stale &= _stale - 1)
        {
            if (!Run(BitOperations.TrailingZeroCount(_stale), state))
                return false;
        }

        if (_total == 0)
            return true;

        var (group, place) = Find(_dice.Below(_total));
        if (((rerun >> group) & 1) == 0)
            Run(group, state);

        Debug.Assert(place < _counts[group], "A group has read a bit that it is not listed for.");
        place += _firsts[group];
        into.AddCopy(_found.Labels[place], new Row(_found.Targets + ((long)place * _words), _words));
        return true;
    }

    // The rules of a component read much the same, so they stay together where they can.
    private static Rule[][] GroupsOf(PackedModel model)
    {
        var byComponent = model.Rules.GroupBy(rule => rule.Move.Component).ToList();
        Rule[][] groups = [.. byComponent.SelectMany(rules => rules.Chunk(RulesPerGroup))];
        var merged = ((groups.Length - 1) / MostGroups) + 1;
        return [.. groups.Chunk(merged).Select(some => some.SelectMany(rules => rules).ToArray())];
    }

    private static IEnumerable<Field> FieldsReadBy(PackedModel model, Rule rule) =>
        rule
            .Participants.Select(number => model.Components[number])
            .SelectMany(component => new[] { component.Field, component.Values })
            .Concat(rule.Footprint(model.Model).Reads.Cells.Select(cell => model.Cells[cell]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong ReadersOfChanges(ulong* state)
    {
        var readers = 0UL;
        for (var word = 0; word < _last.Length; word++)
        {
            for (var changed = _last[word] ^ state[word]; changed != 0; changed &= changed - 1)
                readers |= _readers[(word * BitString.WordBits) + BitOperations.TrailingZeroCount(changed)];

            _last[word] = state[word];
        }

        return readers;
    }

    // The group that has the transition with a number, and its place there. A branch would mostly be mispredicted.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Group, int Place) Find(int number)
    {
        const int SignBit = 31;
        var (group, place, end) = (0, number, 0);
        foreach (var count in _counts)
        {
            end += count;
            var onesIfPassed = (end - number - 1) >> SignBit;
            group -= onesIfPassed;
            place -= count & onesIfPassed;
        }

        return (group, place);
    }

    // False after a run-time error.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Run(int group, ulong* state)
    {
        var first = _firsts[group] = _found.Count;
        foreach (var routine in _groups[group])
        {
            if (routine.Run(state, _found) == RunTimeFault.Result)
                return false;
        }

        _total += _found.Count - first - _counts[group];
        _counts[group] = _found.Count - first;
        return true;
    }
}
