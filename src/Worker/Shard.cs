using GlobalVars.Calculus.Storage;
using GlobalVars.Protocol.Messages;
using GlobalVars.Protocol.Store;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Exploration;
using GlobalVars.Worker.Fixpoints;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Refinement;
using GlobalVars.Worker.Rounds;

namespace GlobalVars.Worker;

/// <summary>One partition of a job, free of Akka: it owns the kernels and their memory, and turns commands into rounds.</summary>
internal sealed class Shard
{
    private readonly JobProgram _program;
    private readonly StartShard _identity;
    private readonly Func<EventStore> _store;
    private readonly MemoryBudget _budget;
    private readonly Arena _arena;
    private readonly Arena _edgeArena;
    private readonly Dictionary<int, LoadedEdges> _inputs = [];
    private Graph? _graph;
    private ShardCheckpoints? _checkpoints;
    private Scout? _scout;
    private Exporter? _exporter;
    private InEdges? _edges;
    private Round _current = new Answer();
    private (long Round, Mark Mark) _atBegin;

    public Shard(JobProgram program, StartShard identity, MemoryBudget jobBudget, Func<EventStore> store)
    {
        (_program, _identity, _store) = (program, identity, store);
        _budget = new MemoryBudget(long.MaxValue, "", jobBudget);
        _arena = new Arena(_budget);
        _edgeArena = _arena.NewChild();
    }

    public long States => _graph?.Table.Count ?? 0;

    public long Memory => _budget.Used;

    // Kernels are made by the first round that needs them, so that running out of memory fails that round like any other.
    private Graph Graph =>
        _graph ??= new Graph(
            _arena,
            _program.Shape,
            _program.NewSpace(side => _inputs[side] = new LoadedEdges(_arena, _program.Sides[side].Shape)),
            _identity.Shard,
            _identity.Shards
        );

    private Solver Solver => field ??= new Solver(_arena, Graph, _program);

    private Refiner Refiner => field ??= new Refiner(_arena, Graph, _program);

    private ShardCheckpoints Checkpoints =>
        _checkpoints ??= new ShardCheckpoints(_store(), _identity.Attempt.Job, Graph, () =>
            _program.Equations is null ? Refiner.Partition : Solver.Solution
        );

    public Round Begin(long round, Command command)
    {
        switch (command)
        {
            case Save save:
                return Checkpoints.Begin(save);
            case PollSave:
                return Checkpoints.Poll();
            case Rewind rewind:
                Checkpoints.RewindTo(_atBegin.Round == rewind.Round ? _atBegin.Mark : Mark.Of(Graph));
                return new Answer();
            default:
                _atBegin = (round, Mark.Of(Graph));
                return _current = Start(command);
        }
    }

    /// <summary>Frees the memory, as soon as no checkpoint reads it any more.</summary>
    public void Release()
    {
        _checkpoints?.Abandon();
        (_checkpoints?.Saving ?? Task.CompletedTask).ContinueWith(
            _ => _arena.Free(),
            CancellationToken.None,
            TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default
        );
    }

    private Round Start(Command command) =>
        command switch
        {
            Carry => _current,
            Restore restore => Checkpoints.Begin(restore),
            LoadEdges load => Answer.After(() => _inputs[load.Side].Load(load.Edges.Span)),
            Seed seed => Answer.After(() => Graph.Seed(seed.States)),
            Expand expand => new ExpandRound(Graph, expand.Level),
            Gather gather => (_scout ??= new Scout(_arena, Graph)).Begin(gather),
            RunAhead run => _scout!.Begin(run),
            FindFault find => new LevelSearch(Graph, find.Level, null),
            FindPredecessor find => new LevelSearch(Graph, find.Level, find.Target),
            Export export => (_exporter ??= new Exporter(Graph)).Begin(export),
            ListStates list => new Answer(list.WithWords ? Exporter.ListStates(Graph) : null),
            Link link => (_edges = new InEdges(_edgeArena, Graph, _program.Labels, link)).Collect(),
            SealLinks => _edges!.Seal(),
            Forget => Answer.After(FreeSolution),
            _ => _program.Equations is null ? Refiner.Begin(command, _edges) : Solver.Begin(command, _edges),
        };

    private void FreeSolution()
    {
        _edges = null;
        _edgeArena.Free();
        Solver.Forget();
    }
}
