using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker;

/// <summary>A graph with its analyses and its edges: all of a shard that takes memory.</summary>
internal sealed class AnalysisHost
{
    private readonly Dictionary<Source, AutSpace> _listedEdges = [];
    private readonly ShardContext _context;
    private readonly List<IAnalysis> _analyses;

    public AnalysisHost(EpochResources epoch, ShardId self, Sharding sharding, Arena memory, SharedTables shared)
    {
        var arena = shared.BulkIn(memory);
        var program = epoch.Program;
        var counter = program.Coverage?.NewCounter();
        var space = program.NewSpace(
            source => _listedEdges[source] = new AutSpace(arena, source, sharding.Count),
            counter
        );
        Graph = new Graph(arena, shared, space, self, sharding) { Counter = counter };
        _context = new ShardContext(
            program,
            arena,
            Graph,
            new Links(arena, Graph, program, epoch.Scratch),
            new Trail(arena, Graph.States)
        );
        _analyses = [.. epoch.Analyses.Select(create => create(_context)).OfType<IAnalysis>()];
    }

    public Graph Graph { get; }

    /// <summary>Those of the job's analyses as they stand, always in the same order.</summary>
    public List<ISnapshot> Snapshots => [.. _analyses.Select(analysis => analysis.Snapshot).OfType<ISnapshot>()];

    /// <exception cref="InvalidOperationException">No analysis of this job knows the command.</exception>
    public Round Begin(Command command)
    {
        foreach (var analysis in _analyses)
        {
            if (analysis.Begin(command) is { } round)
                return round;
        }

        return command switch
        {
            ReportSize => Round.Done,
            LoadEdges load => Load(load),
            ReadTrail read => Round.Answer(_context.Trail.Read(read.First)),
            _ => _context.Links.Begin(command) ?? throw Unknown(command),
        };
    }

    private static InvalidOperationException Unknown(Command command) =>
        new($"No analysis of this job knows the command {command.GetType().Name}.");

    private Round Load(LoadEdges command)
    {
        _listedEdges[_context.Program.Sources[command.Side]].Load(command.Edges.Span, Graph.Successors);
        return Round.Done;
    }
}
