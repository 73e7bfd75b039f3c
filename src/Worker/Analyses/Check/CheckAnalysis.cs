using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Solving;
using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Analyses.Explore;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>A shard's side of checking formulas: solving their equations, and searching for the evidence.</summary>
internal sealed class CheckAnalysis : IAnalysis
{
    private readonly ShardContext _shard;
    private readonly EquationSystem _system;
    private readonly Observations _observations;
    private readonly CycleRounds _cycles;
    private readonly Arena _solutionMemory;
    private Solution _solution;
    private FrozenBits _frozen;

    // For one propagation or one kind of search at a time.
    private readonly Arena _workingMemory;
    private Propagation? _propagation;
    private EvidenceSearch? _search;
    private (SearchGoal, Knowledge, Branches) _searchKind;
    private Scratch<FoundHop>? _hops;

    private CheckAnalysis(ShardContext shard, EquationSystem system)
    {
        _shard = shard;
        _system = system;
        _observations = new Observations(shard.Arena, shard.Graph, shard.Program);
        _cycles = new CycleRounds(shard, () => Problem);
        _solutionMemory = shard.Arena.NewChild();
        _workingMemory = shard.Arena.NewChild();
        _solution = new Solution(_solutionMemory, system);
        _frozen = new FrozenBits(_solutionMemory);
    }

    public ISnapshot Snapshot => _solution;

    private Problem Problem => new(_shard.Graph, _system, _observations, _solution, _frozen);

    public static IAnalysis? For(ShardContext shard) =>
        shard.Program.Equations is { } system ? new CheckAnalysis(shard, system) : null;

    public Round? Begin(Command command) =>
        command switch
        {
            Observe observe => Observe(observe),
            Reset reset => new ResetRound(Problem, reset),
            Evaluate evaluate => new EvaluateRound(Problem, evaluate),
            StartPropagation start => StartPropagation(start),
            Propagate => new PropagateRound(_propagation!, _shard.Links.ByLabel, _shard.Graph.Sharding),
            Freeze freeze => new FreezeRound(Problem, freeze),
            Thaw thaw => Thaw(thaw.Layer),
            ReadValue read => Read(read),
            ReadLabels read => Round.Answer(LabelsOf(read.State)),
            FindRefutingSeed find => FindRefutingSeed(find),
            FindGoal find => FindGoal(find),
            StartSearch start => StartSearch(start),
            SearchLevel => NextLevel(),
            SearchBack back => new SearchBackRound(_search!, _shard.Graph, back),
            SearchAlone alone => SearchAlone(alone),
            DropSolution => FreeSolution(),
            _ => _cycles.Begin(command),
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

    private unsafe LabelList LabelsOf(ulong[] state)
    {
        var graph = _shard.Graph;
        graph.Successors.Clear();
        fixed (ulong* words = state)
            graph.Space.Expand(words, graph.Successors);

        return new LabelList(graph.Labels.ToArray());
    }

    private TraceRound FindRefutingSeed(FindRefutingSeed command)
    {
        ulong FalseIn(long word) => ~_solution.Of(command.Equation, command.Approximation)[word];
        return new TraceRound(_shard.Graph, _shard.Graph.Levels[0], new Sought { Candidates = FalseIn });
    }

    private TraceRound FindGoal(FindGoal command)
    {
        var (question, approximation) = command;
        ulong GoalsIn(long word)
        {
            var goals = Bits.None;
            foreach (var condition in question.Conditions)
            {
                var holds = _solution.Of(condition, approximation)[word];
                goals |= question.Verdict ? holds : ~holds;
            }

            return question.Within is { } within ? goals & _solution.Of(within, approximation)[word] : goals;
        }

        var lastStep = question.LastStep is { } modality ? _observations.LabelsOf(modality) : null;
        return new TraceRound(
            _shard.Graph,
            new StateRange(0, _solution.States),
            new Sought { Candidates = GoalsIn, Labels = lastStep }
        );
    }

    private Round Thaw(int layer)
    {
        _frozen.Thaw(layer);
        return Round.Done;
    }

    // The many searches of one lasso share their memory.
    private EvidenceSearch SearchFor(StartSearch command)
    {
        var kind = (command.Goal, command.Knowledge, command.Branches);
        if (_search is not null && _searchKind == kind)
            return _search;

        _searchKind = kind;

        FreeWorkingMemory();
        return _search = new EvidenceSearch(
            _workingMemory,
            Problem,
            _shard.Program.Evidence(command.Goal),
            command.Knowledge,
            command.Branches
        );
    }

    private Round StartSearch(StartSearch command)
    {
        SearchFor(command).Start(command.State, command.Equation);
        return Round.Done;
    }

    private SoloSearch SearchAlone(SearchAlone command)
    {
        var search = SearchFor(command.First);
        _hops ??= new Scratch<FoundHop>(_workingMemory);
        return new SoloSearch(search, _shard.Graph, _shard.Trail, _hops, command);
    }

    private SearchLevelRound NextLevel()
    {
        _search!.BeginLevel();
        return new SearchLevelRound(_search, _shard.Graph);
    }

    private Round FreeSolution()
    {
        _cycles.Free();
        _shard.Links.Free();
        FreeWorkingMemory();
        _solutionMemory.Free();
        _solution = new Solution(_solutionMemory, _system);
        _frozen = new FrozenBits(_solutionMemory);
        return Round.Done;
    }

    private void FreeWorkingMemory()
    {
        _propagation = null;
        _search = null;
        _hops = null;
        _workingMemory.Free();
    }
}
