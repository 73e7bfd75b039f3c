using System.Runtime.InteropServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Solving;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>
/// What a <see cref="TraceRound"/> looks for: a state, or a step from one. Whatever is null allows all.
/// </summary>
internal sealed record Sought
{
    /// <summary>The states that will do, for each word of <see cref="Bits"/>.</summary>
    public Func<long, ulong>? Candidates { get; init; }

    /// <summary>Whether the state must evaluate a run-time error.</summary>
    public bool IsFaulty { get; init; }

    public LabelFilter? Labels { get; init; }

    public ulong[]? Target { get; init; }

    public bool IsStep => Labels is not null || Target is not null;
}

/// <summary>
/// Finds a shard's least state or step of some kind, be it a goal, a run-time error or the way to a target. States lie
/// in level order, so it stops after the first level with one.
/// </summary>
/// <param name="trail">
/// Unless it is null, the round goes on from what it finds to level 0, and leaves that way here, from its end.
/// </param>
internal sealed unsafe class TraceRound(Graph graph, StateRange states, Sought sought, Trail? trail = null) : LocalRound
{
    // Buffers, so that a long way back allocates nothing: the target that is sought, and the least find so far.
    private readonly List<ulong> _target = [.. sought.Target ?? []];
    private readonly List<ulong> _state = [];
    private readonly List<ulong> _end = [];
    private StateId? _least;
    private LabelId? _label;
    private long _level;

    private StateRange _states = states;

    public override Reply? Reply => _least is null ? null : new Found(_level, [.. _end], [.. _state], _label);

    protected override bool Work()
    {
        for (var work = 0; work < Slice && _states.HasMore; work++)
        {
            work += LookAtNextWord();
            if (!_states.HasMore && trail is not null)
                StepBack();
        }

        return _states.HasMore;
    }

    // Returns the number of candidates.
    private int LookAtNextWord()
    {
        var some = _states.Take(Bits.RestOfWord(_states.Next));
        var word = some.Next / Bits.PerWord;
        var candidates = (sought.Candidates?.Invoke(word) ?? Bits.All) & ~Bits.Below(some.Next, word);

        var count = 0;
        for (; (candidates &= Bits.Below(_states.End, word)) != Bits.None; count++)
            LookAt(Bits.TakeFirst(word, ref candidates));

        return count;
    }

    private void LookAt(StateId id)
    {
        if (!sought.IsStep)
        {
            if (!sought.IsFaulty || !graph.Expand(id))
                Offer(id, end: default, label: null);

            return;
        }

        for (var steps = graph.StepsOf(id); steps.MoveNext(); )
        {
            var isSought =
                sought.Labels?.Matches(steps.Label) != false
                && (sought.Target is null || steps.Target.Span.SequenceEqual(AsSpan(_target)));
            if (isSought)
                Offer(id, steps.Target.Span, steps.Label);
        }
    }

    private void Offer(StateId id, ReadOnlySpan<ulong> end, LabelId? label)
    {
        ulong scratch;
        var state = graph.States.Read(id, &scratch).Span;
        var last = label is null ? state : end;
        if (_least is not null && Found.Compare(last, state, label, AsSpan(_end), AsSpan(_state), _label) >= 0)
            return;

        _level = _least is null ? graph.Levels.LevelOf(id) : _level;
        _states = new StateRange(_states.Next, Math.Min(_states.End, graph.Levels.CountBefore(_level + 1)));
        _least = id;
        _label = label;
        Replace(_state, state);
        Replace(_end, last);
    }

    private void StepBack()
    {
        var source = _least ?? throw new InvalidOperationException("A path breaks off before level 0.");
        trail!.Add(new TrailStep(_label!.Value, source));
        _least = null;
        if (_level == 0)
            return;

        Replace(_target, AsSpan(_state));
        _states = graph.Levels[_level - 1];
    }

    private static ReadOnlySpan<ulong> AsSpan(List<ulong> words) => CollectionsMarshal.AsSpan(words);

    private static void Replace(List<ulong> words, ReadOnlySpan<ulong> with)
    {
        words.Clear();
        words.AddRange(with);
    }
}
