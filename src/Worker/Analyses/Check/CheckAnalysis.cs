using GlobalVars.Calculus.Logic;
using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>A shard's side of checking formulas: solving their equations, and searching for the evidence.</summary>
internal sealed class CheckAnalysis : IAnalysis
{
    private readonly ShardContext _shard;
    private readonly EquationSystem _system;
    private readonly Observations _observations;
    private readonly Arena _solutionMemory;
    private Solution _solution;

    // For one propagation or one kind of search at a time.
    private readonly Arena _workingMemory;
    private Propagation? _propagation;
    private EvidenceSearch? _search;

    private CheckAnalysis(ShardContext shard, EquationSystem system)
    {
        _shard = shard;
        _system = system;
        _observations = new Observations(shard.Arena, shard.Graph, shard.Program);
        _solutionMemory = shard.Arena.NewChild();
        _workingMemory = shard.Arena.NewChild();
        _solution = new Solution(_solutionMemory, system);
    }

    public ISnapshot Snapshot => _solution;

    private Problem Problem => new(_shard.Graph, _system, _observations, _solution);

    public static IAnalysis? For(ShardContext shard) =>
        shard.Program.Equations is { } system ? new CheckAnalysis(shard, system) : null;

    public Round? Begin(Command command) =>
        command switch
        {
            Observe observe => Observe(observe),
            Reset reset => new ResetRound(_solution, reset),
            Evaluate evaluate => new EvaluateRound(Problem, evaluate),
            StartPropagation start => StartPropagation(start),
            Propagate => new PropagateRound(_propagation!, _shard.Links.ByLabel, _shard.Graph.Sharding),
            ReadValue read => Read(read),
            StartSearch start => StartSearch(start),
            SearchLevel => _search!.NextLevel(),
            SearchBack back => _search!.Back(back),
            DropSolution => FreeSolution(),
            _ => null,
        };

    private Round Observe(Observe command)
    {
        _solution.Cover(_shard.Graph.States.Count);
        return _observations.Begin(command);
    }

    private Round StartPropagation(StartPropagation command)
    {
        FreeWorkingMemory();
        _propagation = new Propagation(_workingMemory, Problem, command);
        return _propagation.Start();
    }

    private Round Read(ReadValue command)
    {
        var state = _shard.Graph.States.IdOf(command.State);
        return Round.Answer(new ValueInState(_solution.Holds(command.Equation, state, command.Approximation)));
    }

    // The many searches of one lasso share their memory.
    private Round StartSearch(StartSearch command)
    {
        if (_search is null || _search.Goal != command.Goal)
        {
            FreeWorkingMemory();
            _search = new EvidenceSearch(
                _workingMemory,
                Problem,
                _shard.Program.Evidence(command.Goal),
                command.Knowledge
            );
        }

        _search.Start(command.State, command.Equation);
        return Round.Done;
    }

    private Round FreeSolution()
    {
        _shard.Links.Free();
        FreeWorkingMemory();
        _solutionMemory.Free();
        _solution = new Solution(_solutionMemory, _system);
        return Round.Done;
    }

    private void FreeWorkingMemory()
    {
        _propagation = null;
        _search = null;
        _workingMemory.Free();
    }
}
