using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Export;

/// <summary>
/// A shard's side of writing the state space to a file. The edges are numbered a portion at a time, and never stored.
/// A state's number in the file is its id, after the states of the shards that come before its own.
/// </summary>
internal sealed class ExportAnalysis(Arena arena, Graph graph) : IAnalysis
{
    // What this shard has numbered since it last replied.
    private readonly Scratch<NumberedEdge> _numbered = new(arena);
    private ExportRound? _last;

    public static IAnalysis For(ShardContext shard) => new ExportAnalysis(shard.Arena, shard.Graph);

    public Round? Begin(Command command) =>
        command switch
        {
            ListStates => Round.Answer(new StateList([.. AllStates()])),
            ExportEdges export => NextPortion(export),
            _ => null,
        };

    private IEnumerable<ulong[]> AllStates()
    {
        foreach (var state in graph.States.All)
            yield return graph.States.Copy(state);
    }

    private ExportRound NextPortion(ExportEdges command)
    {
        var reply = new EdgePortion(_numbered.Span.ToArray());
        _numbered.Clear();

        var unsent = _last?.Unsent ?? new OutEdgeCursor(graph, graph.States.All);
        _last = new ExportRound(graph, command, unsent, _numbered, reply);
        return _last;
    }
}
