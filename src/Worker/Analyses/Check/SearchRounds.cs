using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>One level of an <see cref="EvidenceSearch"/>.</summary>
internal sealed class SearchLevelRound(EvidenceSearch search, Graph graph)
    : ChannelRound<SearchArrival, StateCodec>(graph.Codec)
{
    private long _nextMove = search.Moves.Count;
    private long _sentSteps;

    // The move whose steps are being sent.
    private SearchMove _move;
    private OutEdgeCursor _steps;

    public override Reply Reply
    {
        get
        {
            var end = search.End is { } at ? new SearchEnd(graph.States.Copy(at.State), at.Entry, at.Equation) : null;
            return new LevelSearched(end, _sentSteps, search.Doubts);
        }
    }

    // Once there is an end, nobody needs the next level.
    private bool HasStepsToSend => search.End is null && (_steps.HasMore || _nextMove < search.Moves.Count);

    protected override bool Produce(Channel<SearchArrival, StateCodec> channel, Tally tally)
    {
        if (search.HasStatesToEnter)
        {
            for (var i = 0; i < Slice && search.HasStatesToEnter; i++)
                search.EnterNext();

            return true;
        }

        for (var moves = 0; moves < Slice && HasStepsToSend && channel.HasCredit; moves++)
        {
            if (!_steps.HasMore)
                TakeMove();

            SendSteps(channel);
        }

        return HasStepsToSend;
    }

    protected override void Receive(Records<SearchArrival, StateCodec> records, Tally tally)
    {
        var states = graph.States.IdsOf(records);
        var i = 0;
        foreach (var arrival in records)
            search.Arrive(arrival.Entry, states[i++]);
    }

    private void TakeMove()
    {
        _move = search.Moves[_nextMove++];
        _steps = new OutEdgeCursor(graph, StateRange.Only(_move.State));
    }

    private void SendSteps(Channel<SearchArrival, StateCodec> channel)
    {
        var labels = search.LabelsOf(_move);
        var entry = search.EntryAfter(_move);
        while (_steps.MoveNext(channel.Credit))
        {
            if (!labels.Matches(_steps.Label))
                continue;

            channel.Send(graph.Sharding.OwnerOf(_steps.Target), new SearchArrival(entry, _steps.Target));
            _sentSteps++;
        }
    }
}

/// <summary>Looks among the moves of a level for the least one that leads to a place of the next.</summary>
internal sealed class SearchBackRound(EvidenceSearch search, Graph graph, SearchBack command) : LocalRound
{
    private readonly long _end = search.MovesBefore(command.Level + 1);
    private long _next = search.MovesBefore(command.Level);
    private StepBack? _least;

    public override Reply? Reply =>
        _least is { } step ? new SearchStep(graph.States.Copy(step.Source), step.Label, step.Entry) : null;

    protected override bool Work()
    {
        for (var sliceEnd = Math.Min(_end, _next + Slice); _next < sliceEnd; _next++)
            _least = search.LeastStep(_least, search.Moves[_next], command.State, command.Entry);

        return _next < _end;
    }
}
