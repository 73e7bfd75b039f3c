using GlobalVars.Calculus.Equivalence;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Storage;
using GlobalVars.Protocol.Messages;
using GlobalVars.Worker.Exploration;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.Rounds;

namespace GlobalVars.Worker.Refinement;

/// <summary>A shard's side of signature refinement (Blom and Orzan).</summary>
internal sealed unsafe class Refiner
{
    private readonly Arena _arena;
    private readonly Graph _graph;
    private readonly JobProgram _program;
    private readonly Parts _parts;
    private readonly Election _election;
    private readonly QuotientView _quotient;
    private readonly NativeList<SplitRound.Assignment> _assignments;
    private OutEdges _out = null!;
    private InertSignatures? _inert;
    private ValuationReader? _valuations;

    public Refiner(Arena arena, Graph graph, JobProgram program)
    {
        (_arena, _graph, _program, Partition, _assignments) = (arena, graph, program, new Partition(arena), new(arena));
        _parts = new Parts(arena, graph, Partition);
        _election = new Election(arena, graph, Partition, _parts);
        _quotient = new QuotientView(arena, graph, Partition, _parts, SignBySteps);
    }

    public Partition Partition { get; }

    public Round Begin(Command command, InEdges? edges)
    {
        switch (command)
        {
            case StartRefinement start:
                if (!Partition.Exists)
                    Partition.Start(_graph.Table.Count, start.States, _graph.Ids, _graph.Self);
                _out = new OutEdges(_arena, _graph, Partition, _program.Labels);
                return new CallbackRound((_, tally) => _out.List(tally));
            case Announce:
                return TellAll(edges!);
            case FollowInert follow:
                return (_inert ??= new InertSignatures(_arena, _graph, Partition, _out, edges!)).Begin(follow);
            case Sign sign:
                if (sign.All)
                    Partition.MarkAllDirty();
                Partition.SortDirtyIfMany();
                long[] watched =
                [
                    .. sign.Watched.Select(state =>
                        StateHash.Owner(state, _graph.Shards) == _graph.Self ? Partition[_graph.Table.Find(state)] : -1
                    ),
                ];
                return _parts.Sign(sign.ByValuation ? SignByValuation : SignBySteps, Replies.Of<long>(watched));
            case Weigh:
                return _election.Weigh();
            case Elect:
                return _election.Elect();
            case Split split:
                return new SplitRound(
                    _graph,
                    Partition,
                    _parts,
                    _out,
                    edges!,
                    _assignments,
                    split.Round,
                    _inert is not null
                );
            case CountQuotient:
                return _quotient.Count();
            case ExportQuotient export:
                return new Answer(_quotient.Export(export.Edges));
            default:
                return _quotient.Describe(((DescribeBlocks)command).Blocks);
        }
    }

    private CallbackRound TellAll(InEdges edges)
    {
        var state = 0L;
        return new CallbackRound(
            (outbox, _) =>
            {
                for (var end = Math.Min(_graph.Table.Count, state + Graph.Slice); state < end; state++)
                    _out.Tell(state, edges, outbox, SplitRound.Tell);
                return state < _graph.Table.Count;
            },
            (at, end) =>
            {
                while (at++ < end)
                    _out.Hear(ref at, edges);
                _out.Absorb();
            }
        );
    }

    private void SignBySteps(long state, Signature into)
    {
        if (_inert is not null && !Partition.IsAlone(state))
        {
            into.AddAll(_inert.Of(state));
            return;
        }
        _out.AddSteps(state, skipInert: _inert is not null, into);
        into.Normalise();
    }

    // Values go in the place of labels, packed so that a valuation takes about as many bytes as its state.
    private void SignByValuation(long id, Signature into)
    {
        ulong scratch;
        var state = _graph.Table.Log.Read(id, &scratch);
        var cells = (_valuations ??= new ValuationReader(_program)).Fields;
        var word = 0UL;
        for (var cell = 0; cell < cells.Length; cell++)
        {
            if (cells[cell].Word > into.Pairs.Length)
            {
                into.Add(word, 0);
                word = 0;
            }
            word |= cells[cell].Place(_valuations.Read(state, cell));
        }
        into.Add(word, 0);
    }
}
