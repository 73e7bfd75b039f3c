using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>
/// Finds a shard's least goal. States lie in level order, so it stops after the first level with one.
/// </summary>
internal sealed unsafe class GoalSearch(Problem problem, FindGoal command) : LocalRound
{
    private readonly Graph _graph = problem.Graph;
    private long _nextWord;
    private long _endState = problem.Solution.States;
    private long? _level;
    private Goal? _least;

    public override Reply? Reply => _least;

    private bool HasMore => _nextWord < Bits.WordsFor(_endState);

    protected override bool Work()
    {
        for (var words = 0; words < Slice && HasMore; words++, _nextWord++)
        {
            for (var goals = GoalsIn(_nextWord); (goals & Bits.Below(_endState, _nextWord)) != Bits.None; )
                Offer(Bits.TakeFirst(_nextWord, ref goals));
        }

        return HasMore;
    }

    private ulong GoalsIn(long word)
    {
        var goals = Bits.None;
        foreach (var condition in command.Question.Conditions)
        {
            var holds = problem.Solution.Of(condition, command.Approximation)[word];
            goals |= command.Question.Verdict ? holds : ~holds;
        }

        return goals;
    }

    private void Offer(StateId goal)
    {
        if (_level is null)
        {
            _level = _graph.Levels.LevelOf(goal);
            _endState = _graph.Levels[_level.Value].End;
        }

        ulong scratch;
        var state = _graph.States.Read(goal, &scratch).Span;
        if (command.Question.LastStep is not { } modality)
        {
            Offer(state, end: state, label: null);
            return;
        }

        var labels = problem.Observations.LabelsOf(modality);
        for (var steps = _graph.StepsOf(goal); steps.MoveNext(); )
        {
            if (labels.Matches(steps.Label))
                Offer(state, steps.Target.Span, steps.Label);
        }
    }

    private void Offer(ReadOnlySpan<ulong> state, ReadOnlySpan<ulong> end, LabelId? label)
    {
        if (_least is null || _least.CompareTo(_level!.Value, end, state, label) > 0)
            _least = new Goal(_level!.Value, end.ToArray(), state.ToArray(), label);
    }
}
