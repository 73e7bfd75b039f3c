using GlobalVars.Compiler.Programs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Journals;
using GlobalVars.Worker.Analyses;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker;

/// <summary>
/// One partition of a job, free of Akka. It owns the graph, the analyses and their memory, and turns commands into
/// rounds.
/// </summary>
internal sealed class Shard
{
    private readonly Arena _arena;
    private readonly Lazy<Kernels> _kernels;
    private Round _current = Round.Done;

    public Shard(
        JobProgram program,
        StartShard identity,
        MemoryBudget jobBudget,
        Func<EventStore> store,
        IReadOnlyList<AnalysisFactory> analyses
    )
    {
        _arena = new Arena(jobBudget.NewShare());
        Outbox = new Outbox(_arena, identity.Shards);

        // Made by the first round, so that running out of memory fails that round like any other.
        _kernels = new Lazy<Kernels>(
            () => new Kernels(program, identity, _arena, store, analyses),
            LazyThreadSafetyMode.None
        );
    }

    public Outbox Outbox { get; }

    public long States => _kernels.IsValueCreated ? _kernels.Value.Graph.States.Count : 0;

    public long Memory => _arena.Budget.Used;

    /// <exception cref="InvalidOperationException">No analysis of this job knows the command.</exception>
    public Round Begin(long round, Command command)
    {
        var kernels = _kernels.Value;
        if (kernels.Checkpoints.BeginAside(command) is { } aside)
            return aside;

        kernels.Checkpoints.BeforeRound(round);
        if (command is not Continue)
            _current = kernels.Begin(command);

        return _current;
    }

    /// <summary>Frees the memory, as soon as no checkpoint reads it any more.</summary>
    public void Release()
    {
        var checkpoints = _kernels.IsValueCreated ? _kernels.Value.Checkpoints : null;
        checkpoints?.Abandon();

        var saving = checkpoints?.Saving ?? Task.CompletedTask;
        saving.ContinueWith(
            _ => _arena.Free(),
            CancellationToken.None,
            TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default
        );
    }

    /// <summary>All that takes memory.</summary>
    private sealed class Kernels
    {
        private readonly Dictionary<int, AutSpace> _autInputsBySide = [];
        private readonly Links _links;
        private readonly List<IAnalysis> _analyses;

        public Kernels(
            JobProgram program,
            StartShard identity,
            Arena arena,
            Func<EventStore> store,
            IReadOnlyList<AnalysisFactory> analyses
        )
        {
            var space = program.NewSpace(side =>
                _autInputsBySide[side] = new AutSpace(arena, program.Sides[side].Shape)
            );
            Graph = new Graph(arena, program.Shape, space, identity.Shard, new Sharding(identity.Shards));
            _links = new Links(arena, Graph, program.Labels);

            var context = new ShardContext(program, arena, Graph, _links);
            _analyses = [.. analyses.Select(create => create(context)).OfType<IAnalysis>()];
            Checkpoints = new ShardCheckpoints(store, identity.Attempt.Job, Graph, Snapshots);
        }

        public Graph Graph { get; }

        public ShardCheckpoints Checkpoints { get; }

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
                Restore restore => Checkpoints.Begin(restore),
                LoadEdges load => Load(load),
                _ => _links.Begin(command) ?? throw Unknown(command),
            };
        }

        private static InvalidOperationException Unknown(Command command) =>
            new($"No analysis of this job knows the command {command.GetType().Name}.");

        private Round Load(LoadEdges command)
        {
            _autInputsBySide[command.Side].Load(command.Edges.Span);
            return Round.Done;
        }

        private List<ISnapshot> Snapshots() => [.. _analyses.Select(analysis => analysis.Snapshot).OfType<ISnapshot>()];
    }
}
