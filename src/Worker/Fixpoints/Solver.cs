using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Storage;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Exploration;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Rounds;

namespace GlobalVars.Worker.Fixpoints;

/// <summary>A shard's side of checking formulas.</summary>
internal sealed class Solver
{
    private const int SliceWords = 4096;

    private readonly Graph _graph;
    private readonly EquationSystem _system;
    private readonly Observations _observations;
    private readonly Arena _solved;
    private readonly Arena _working;
    private Propagation? _propagation;
    private EvidenceSearch? _search;

    public Solver(Arena arena, Graph graph, JobProgram program)
    {
        (_graph, _system, _solved, _working) = (graph, program.Equations!, arena.NewChild(), arena.NewChild());
        (_observations, Solution) = (new Observations(arena, graph, program), new Solution(_solved, _system));
    }

    public Solution Solution { get; private set; }

    public void Forget()
    {
        FreeWorking();
        _solved.Free();
        Solution = new Solution(_solved, _system);
    }

    public Round Begin(Command command, InEdges? edges)
    {
        switch (command)
        {
            case Observe observe:
                Solution.States = _graph.Table.Count;
                return _observations.Begin(observe);
            case Solve { Operation: (int)Operation.Propagate } solve:
                FreeWorking();
                return (
                    _propagation = new Propagation(_working, _graph, _system, Solution, _observations, solve)
                ).Prepare();
            case Solve solve:
                return new WordRound(this, solve);
            case Spread:
                return _propagation!.Spread(edges!);
            case ReadValues read:
                return new Answer(Read(read));
            case StartSearch start:
                if (_search?.Goal != (SearchGoal)start.Goal)
                {
                    FreeWorking();
                    _search = new EvidenceSearch(
                        _working,
                        _graph,
                        _system,
                        Solution,
                        _observations,
                        new EvidenceMap(_system, (SearchGoal)start.Goal),
                        start.IsExact
                    );
                }
                return Answer.After(() => _search.Start(start));
            case SearchBack back:
                return _search!.Back(back);
            default:
                return _search!.NextLevel();
        }
    }

    private void FreeWorking()
    {
        _working.Free();
        (_propagation, _search) = (null, null);
    }

    private unsafe byte[] Read(ReadValues command)
    {
        var id = _graph.Table.Find(command.State);
        return Replies.Of<bool>([.. command.Nodes.Select(node => Bits.Has(Solution.Of(node, command.Optimistic), id))]);
    }

    // The instructions that work on each word by itself.
    private sealed unsafe class WordRound(Solver solver, Solve command) : Round
    {
        private int _node;
        private long _word;

        public override bool CanPause => false;

        public override bool Produce(Outbox outbox, Tally tally)
        {
            if (_node == command.Nodes.Length)
                return false;
            var (solution, node) = (solver.Solution, command.Nodes[_node]);
            var values = solution.Of(node, command.Optimistic);
            for (var end = Math.Min(solution.Words, _word + SliceWords); _word < end; _word++)
            {
                var value =
                    (Operation)command.Operation == Operation.Reset ? (command.Greatest ? ulong.MaxValue : 0)
                    : solver._system.IsObserved(node) ? solver._observations.Value(node, _word, command.Optimistic)
                    : solution.Combine(solver._system.Nodes[node], _word, command.Optimistic);
                if (((value ^ values[_word]) & Bits.Below(solution.States, _word)) != 0)
                    tally.Count++;
                values[_word] = value;
            }
            if (_word == solution.Words)
                (_node, _word) = (_node + 1, 0);
            return true;
        }
    }
}
