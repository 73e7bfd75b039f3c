using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Solving;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>Every due step tells its source what it makes due.</summary>
internal readonly unsafe struct DueFlow(CycleSearch search, int conditionWord) : IFlow
{
    private readonly FairConditions _conditions = search.Conditions;
    private readonly NarrowArray _due = search.Due[conditionWord];
    private readonly NativeArray<ulong> _made = search.ClaimsMade[conditionWord];

    public ulong Seed(long word) => search.Problem.Solution.StatesIn(word);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Tells(LabelId label, ref Placing told)
    {
        told.Value = _conditions.OfLabel(label, conditionWord);
        return _conditions.IsDue(label);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Take(Notice notice)
    {
        _due[notice.State.Value] |= (long)(notice.Value | CycleSearch.BitsOf(_made, notice.Claims));
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(StateId state) => Cache.PrefetchWord(_due.AddressOf(state.Value));
}

/// <summary>
/// A state takes the highest colour that it hears of within its class. The highest priorities start in a round of their
/// own, so most states are coloured just once.
/// </summary>
/// <param name="least">The lowest priority that starts.</param>
/// <param name="among">No other state starts.</param>
internal readonly struct ColourFlow(CycleSearch search, ulong least, StateRange among) : IFlow
{
    private readonly LabelFilter _steps = search.Steps;
    private readonly Placings _placings = search.Placings;

    public ulong Seed(long word)
    {
        var seeds = Bits.None;
        var inRange = Bits.Below(among.End, word) & ~Bits.Below(among.Next, word);
        for (var states = search.Candidates[word] & inRange; states != Bits.None; )
        {
            var state = Bits.TakeFirst(word, ref states);
            var priority = search.PriorityOf(state);
            if (priority < least || priority <= _placings[state].Value)
                continue;

            _placings.SetValue(state, priority);
            seeds |= Bits.Only(state);
        }

        return seeds;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Tells(LabelId label, ref Placing told) => _steps.Matches(label);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Take(Notice notice)
    {
        var placing = _placings[notice.State];
        if (placing.Class != notice.Class || placing.Value >= notice.Value)
            return false;

        _placings.SetValue(notice.State, notice.Value);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(StateId state) => _placings.Prefetch(state);
}

/// <summary>A state can meet what its steps within its class do, and all that their targets can.</summary>
internal readonly struct ConditionFlow(CycleSearch search, int conditionWord) : IFlow
{
    private readonly LabelFilter _steps = search.Steps;
    private readonly FairConditions _conditions = search.Conditions;
    private readonly Placings _placings = search.Placings;
    private readonly NativeArray<ulong> _met = search.ClaimsMet[conditionWord];

    public ulong Seed(long word) => search.Candidates[word];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Tells(LabelId label, ref Placing told)
    {
        told.Value |= _conditions.OfLabel(label, conditionWord);
        return _steps.Matches(label);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Take(Notice notice)
    {
        var placing = _placings[notice.State];
        var gained = (notice.Value | CycleSearch.BitsOf(_met, notice.Claims)) & ~placing.Value;
        if (placing.Class != notice.Class || gained == 0)
            return false;

        _placings.SetValue(notice.State, placing.Value | gained);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(StateId state) => _placings.Prefetch(state);
}

/// <summary>
/// Marks the states of a loop search that meet an open condition, by themselves or by a step within it.
/// </summary>
internal readonly struct GoalFlow(CycleSearch search, ulong[] open, NativeArray<ulong> goals) : IFlow
{
    public ulong Seed(long word)
    {
        for (var states = search.Candidates[word]; states != Bits.None; )
        {
            var state = Bits.TakeFirst(word, ref states);
            for (var i = 0; i < open.Length; i++)
                goals[word] |= Bits.OnlyIf((search.MetBy(state, i) & open[i]) != 0, state);
        }

        return search.Candidates[word];
    }

    public bool Tells(LabelId label, ref Placing told)
    {
        told.Value = 0;
        for (var i = 0; i < open.Length; i++)
            told.Value |= search.Conditions.OfLabel(label, i) & open[i];

        return search.Steps.Matches(label);
    }

    public bool Take(Notice notice)
    {
        var met = notice.Value;
        for (var i = 0; i < open.Length; i++)
            met |= CycleSearch.BitsOf(search.ClaimsMet[i], notice.Claims) & open[i];

        var isWithin = search.Placings[notice.State].Class == notice.Class;
        goals[Bits.WordOf(notice.State)] |= Bits.OnlyIf(isWithin && met != 0, notice.State);
        return false;
    }

    public void Prefetch(StateId state) => search.Placings.Prefetch(state);
}
