using GlobalVars.Compiler.Programs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Refine.Blocks;
using GlobalVars.Worker.Analyses.Refine.Branching;
using GlobalVars.Worker.Analyses.Refine.Signatures;
using GlobalVars.Worker.Analyses.Refine.Splitting;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine;

/// <summary>
/// A shard's side of signature refinement (Blom and Orzan).
/// <para>
/// A state's signature is the set of its steps, each as a label and the block that it leads into. States of one block
/// with different signatures cannot be bisimilar, so each round splits the blocks by signature, until none splits.
/// Only <i>dirty</i> states are signed again: those with a successor that has moved to another block.
/// </para>
/// <para>
/// A round is four commands. <see cref="Sign"/> gathers the dirty states into <see cref="SubBlocks"/>.
/// <see cref="SizeSubBlocks"/> and <see cref="KeepLargest"/> decide who stays in each block. <see cref="Split"/> moves
/// the rest. Branching bisimilarity first works out its <see cref="BranchingSignatures"/>.
/// </para>
/// </summary>
internal sealed class RefineAnalysis(ShardContext shard) : IAnalysis
{
    private readonly Arena _arena = shard.Arena;
    private readonly Graph _graph = shard.Graph;
    private readonly Partition _partition = new(shard.Arena);

    // Only if the job follows inert steps. Without a tau step, branching bisimilarity is strong bisimilarity.
    private BranchingSignatures? _branching;
    private TauCycles? _cycles;

    // The first round may sign far more states than any later one, so its tables are given back.
    private readonly Arena _roundMemory = shard.Arena.NewChild();
    private SubBlocks? _subBlocks;
    private LargestSubBlocks? _largest;
    private QuotientView? _quotient;

    // Null during a first round that needs no edges.
    private SuccessorBlocks? _successors;

    public ISnapshot Snapshot => _partition;

    private SuccessorBlocks Successors => _successors!;

    private SubBlocks SubBlocks => _subBlocks!;

    private LargestSubBlocks Largest => _largest ??= new LargestSubBlocks(_roundMemory, _graph, _partition, SubBlocks);

    private QuotientView Quotient => _quotient ??= new QuotientView(_arena, _graph, _partition, SubBlocks, StepSigner);

    private StepSigner StepSigner => field ??= new StepSigner(_arena, _partition, Successors, _branching);

    private InEdges<PlaceTag> InEdges => shard.Links.ByPlace;

    private BranchingSignatures Branching =>
        _branching ??= new BranchingSignatures(_arena, _graph, _partition, Successors, InEdges)
        {
            SeesDivergence = shard.Program.Equivalence == Bisimilarity.DivergenceBranching,
        };

    public static IAnalysis? For(ShardContext shard) =>
        shard.Program.Equivalence is null ? null : new RefineAnalysis(shard);

    public Round? Begin(Command command) =>
        command switch
        {
            StartRefinement start => Start(start),
            ListEdges list => ListEdges(list),
            LinkByPlace link => shard.Links.Link(link, Successors.HasEntries),
            SendBlocks => new SendBlocksRound(_graph, _partition, Successors, InEdges),
            MarkInertPredecessors mark => Branching.MarkPredecessors(mark.Scope),
            StartSignatures => Branching.Start(),
            InheritInOrder => Branching.Inherit(Inheritance.InOrder),
            InheritOnCycles => Branching.Inherit(Inheritance.OnCycles),
            StartColouring => StartPass(),
            SpreadColours => _cycles!.SpreadColours(),
            ClaimComponents => _cycles!.ClaimComponents(),
            CountMembers => _cycles!.CountMembers(),
            ShareTrees share => Branching.ShareTrees(share.Scope),
            Sign sign => Sign(sign),
            SizeSubBlocks => Largest.SendSizes(),
            KeepLargest => Largest.Keep(),
            Split split => Split(split),
            CountQuotient => Quotient.Count(),
            ExportQuotient export => Round.Answer(Quotient.NextPortion(export.Edges)),
            DescribeBlocks describe => Quotient.Describe(describe.Blocks),
            _ => null,
        };

    private Round Start(StartRefinement command)
    {
        if (!_partition.Exists)
            _partition.Start(_graph, command.States);
        if (command.History == SplitHistory.Dropped)
            _partition.DropHistory();

        return Round.Done;
    }

    private void FreeRoundTables()
    {
        _subBlocks = null;
        _largest = null;
        _quotient = null;
        _roundMemory.Free();
    }

    private Round ListEdges(ListEdges command)
    {
        FreeRoundTables();

        _successors = new SuccessorBlocks(
            _arena,
            shard.Links.NewEdgeMemory(),
            _graph,
            _partition,
            shard.Program.Labels,
            command.Transitions
        );
        return _successors.ListLabels(command.Scope);
    }

    private Round StartPass()
    {
        if (_cycles is null)
        {
            _cycles = new TauCycles(_arena, _graph, InEdges);
            Branching.Collapse(_cycles);
        }

        return _cycles.StartPass();
    }

    private SignRound Sign(Sign command)
    {
        if (command.Scope == SignScope.AllStates)
            _partition.MarkAllDirty();
        _partition.ListDirty(command.Portion);

        var form = command.MostDigestBits is { } bits
            ? SignatureForm.Digested(_partition.IdWidth, bits)
            : SignatureForm.Whole;
        if (_subBlocks?.Form != form)
        {
            FreeRoundTables();
            _subBlocks = new SubBlocks(_roundMemory, _graph, _partition, form);
        }

        BlockId? BlockOf(ulong[] state) => _graph.Owns(state) ? _partition[_graph.States.IdOf(state)] : null;
        var reply = new WatchedBlocks(Array.ConvertAll(command.Watched, BlockOf));
        ISigner signer = command.Kind switch
        {
            SignatureKind.Steps => StepSigner,
            SignatureKind.Labels => new LabelSigner(_roundMemory, _graph, _partition),
            _ => new ValuationSigner(_graph, _partition, shard.Program),
        };

        SubBlocks.Clear();
        return new SignRound(_graph, _partition, SubBlocks, signer, _branching?.Sharing, reply);
    }

    private SplitRound Split(Split command)
    {
        var moved = _branching is null ? MovedStates.StayClean : MovedStates.BecomeDirty;
        return new SplitRound(
            _graph,
            _partition,
            SubBlocks,
            _successors,
            _successors is null ? null : InEdges,
            command,
            moved
        );
    }
}
