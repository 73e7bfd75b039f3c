using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Refine.Blocks;
using GlobalVars.Worker.Analyses.Refine.Signatures;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Splitting;

/// <summary>
/// The states of one shard that have one signature in this round, by their position among those groups.
/// </summary>
internal readonly record struct GroupId(uint Value);

/// <summary>A sub-block, by its position on the shard that holds it.</summary>
internal readonly record struct SubBlockId(uint Value);

/// <summary>A group that is part of a sub-block, and waits to be told its block.</summary>
internal readonly record struct GroupOfSubBlock(SubBlockId SubBlock, ShardId Shard, GroupId Group);

/// <summary>A group's states are to be in this block.</summary>
/// <param name="IsAlone">Whether the block has just one state.</param>
internal readonly record struct Assignment(GroupId Group, bool IsAlone, BlockId Block);

/// <summary>
/// The signatures of one round. A <i>sub-block</i> is all signed states with one signature, which includes their block.
/// Each shard first gathers its own states into <i>groups</i> by signature, so that a signature crosses the wire once
/// for many states. It remembers only so many signatures for that, since they may all differ. The shard that the
/// signature's hash names then joins the groups.
/// </summary>
internal sealed class SubBlocks(Arena arena, Graph graph, Partition partition, SignatureForm form)
{
    private const int MostOpenGroups = 1 << 13;

    private readonly RowBuffer _rows = new(arena);
    private readonly Scratch<StateId> _signed = new(arena);

    // This shard's groups. The states of each are a chain through the members, from the last to the first.
    // Only the open ones, which are the last, still have their signatures.
    private readonly RowTable _groupSignatures = new(arena, form.Shape);
    private uint _closedGroups;
    private readonly NativeList<Group> _groups = new(arena);
    private readonly NativeList<Member> _members = new(arena);

    // The sub-blocks that this shard holds.
    private readonly RowTable _signatures = new(arena, form.Shape);
    private readonly NativeList<SubBlock> _subBlocks = new(arena);

    public SignatureForm Form => form;

    public long Groups => _groups.Count;

    /// <summary>Whether the open groups should be sent and closed before more states are signed.</summary>
    public bool AreManyOpen => _groupSignatures.Count >= MostOpenGroups;

    /// <summary>The number of sub-blocks that this shard holds.</summary>
    public long Count => _subBlocks.Count;

    /// <summary>The groups, of any shard, that those are made of.</summary>
    public NativeList<GroupOfSubBlock> TheirGroups { get; } = new(arena);

    /// <summary>What this shard's groups have been told, and have not done yet.</summary>
    public NativeList<Assignment> Assignments { get; } = new(arena);

    public void Clear()
    {
        Debug.Assert(Assignments.IsEmpty);
        _groupSignatures.Clear();
        _closedGroups = 0;
        _groups.Clear();
        _members.Clear();
        _signatures.Clear();
        _subBlocks.Clear();
        TheirGroups.Clear();
    }

    /// <summary>Signs some of the dirty states, and puts them into groups.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void GroupSomeDirty(ISigner signer)
    {
        // However long the signatures are, the buffer holds at most one beyond this.
        const int MostWords = 1 << 14;

        signer.Prefetch(NextDirty());

        _rows.Clear();
        _signed.Clear();
        for (var i = 0; i < Round.Slice && _rows.Words < MostWords && !partition.Dirty.IsEmpty; i++)
        {
            var state = partition.TakeDirty();
            if (partition.IsAlone(state))
                continue;

            signer.Sign(state, form, _rows);
            _signed.Add(state);
        }

        var groups = _rows.AddTo(_groupSignatures);
        var states = _signed.Span;
        for (var i = 0; i < groups.Length; i++)
            AddMember(new GroupId(_closedGroups + groups[i]), states[i]);
    }

    /// <summary>From now on a state with the signature of one of the groups so far starts another.</summary>
    public void CloseGroups()
    {
        _closedGroups = (uint)Groups;
        _groupSignatures.Clear();
    }

    /// <summary>For an open group.</summary>
    /// <param name="scratch">One word, which the record may point to.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe SignedGroup RecordOf(GroupId group, ulong* scratch) =>
        new(
            graph.Self,
            group,
            _groups[group.Value].Size,
            _groupSignatures.Log.Read(group.Value - _closedGroups, scratch)
        );

    /// <param name="sharing">Null unless some signatures may be trees.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Join(Records<SignedGroup, StateShape> groups, SetSharing? sharing)
    {
        if (sharing is null)
            _rows.Collect(groups);
        else
            CollectWithOwnIds(groups, sharing);

        var positions = _rows.AddTo(_signatures);
        var i = 0;
        foreach (var group in groups)
        {
            var id = new SubBlockId(positions[i++]);
            if (id.Value == _subBlocks.Count)
                _subBlocks.Add(new SubBlock(Size: 0, SubBlock.NoBlock));

            _subBlocks[id.Value].Size += group.Size;
            TheirGroups.Add(new GroupOfSubBlock(id, group.Shard, group.Group));
        }
    }

    /// <summary>Takes a state out of a group. False if that was its last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TakeMember(GroupId id, out StateId state)
    {
        ref var group = ref _groups[id.Value];
        Debug.Assert(group.Size > 0);

        var member = _members[group.LastMember];
        state = member.State;
        group = new Group(group.Size - 1, member.Previous);
        return group.Size > 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BlockId BlockOf(SubBlockId id) => form.BlockAt(_signatures, id.Value);

    /// <summary>For whole signatures.</summary>
    public Signature SignatureOf(SubBlockId id) => Signature.At(_signatures, id.Value);

    public long SizeOf(SubBlockId id) => _subBlocks[id.Value].Size;

    /// <summary>The block that its states are to be in, once that is decided.</summary>
    public BlockId? DestinationOf(SubBlockId id)
    {
        var destination = _subBlocks[id.Value].Destination;
        return destination == SubBlock.NoBlock ? null : destination;
    }

    public void SetDestination(SubBlockId id, BlockId block)
    {
        Debug.Assert(DestinationOf(id) is null);
        _subBlocks[id.Value].Destination = block;
    }

    // They are taken from the end.
    private Span<StateId> NextDirty()
    {
        var dirty = partition.Dirty;
        _signed.Clear();
        for (var place = Math.Max(0, dirty.Count - Round.Slice); place < dirty.Count; place++)
            _signed.Add(dirty[place]);
        return _signed.Span;
    }

    private unsafe void CollectWithOwnIds(Records<SignedGroup, StateShape> groups, SetSharing sharing)
    {
        _rows.Clear();
        foreach (var group in groups)
        {
            var signature = new Signature(group.Key.Words);
            if (StepSetTable.IsTree(signature))
                sharing.Sets.Encode(sharing.Import(group.Shard, signature), signature.Block, _rows);
            else
                _rows.Add(group.Key);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddMember(GroupId id, StateId state)
    {
        if (id.Value == _groups.Count)
            _groups.Add(default);

        ref var group = ref _groups[id.Value];
        var member = (uint)_members.Count;
        _members.Add(new Member(state, Previous: group.LastMember));
        group = new Group(group.Size + 1, member);
    }

    private readonly record struct Group(uint Size, uint LastMember);

    private readonly record struct Member(StateId State, uint Previous);

    private record struct SubBlock(long Size, BlockId Destination)
    {
        public static BlockId NoBlock => new(-1);
    }
}
