using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Protocol.Ids;

/// <summary>
/// How a job is divided among its shards: who owns a state, and how an id names its owner. Both are part of the stored
/// format.
/// <code>
/// global id:  | position on its shard | shard: as few bits as the job's shards need |
/// </code>
/// </summary>
/// <param name="ownerBits">See <see cref="TransitionSystem.OwnerBits"/>.</param>
internal readonly struct Sharding(int count, ulong ownerBits = 0)
{
    private readonly int _shardBits = Layout.BitsFor((ulong)count - 1);

    public int Count { get; } = count;

    public IEnumerable<ShardId> All => Enumerable.Range(0, Count).Select(number => new ShardId(number));

    /// <summary>The shard that a state's hash names. Signatures find their owners in the same way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ShardId OwnerOf(Row state) =>
        new(StateHash.Shard(ownerBits == 0 ? StateHash.Of(state) : HashOfOwnerBits(state), Count));

    public unsafe ShardId OwnerOf(ulong[] state)
    {
        fixed (ulong* words = state)
            return OwnerOf(new Row(words, state.Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ShardId OwnerOf(GlobalStateId state) => ShardIn(state.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ShardId OwnerOf(BlockId block) => ShardIn((ulong)block.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public GlobalStateId Global(ShardId owner, StateId state) => new(Pack(owner, state.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StateId Local(GlobalStateId state) => new((uint)(state.Value >> _shardBits));

    /// <param name="index">The number of blocks that the owner has numbered before this one.</param>
    public BlockId Block(ShardId owner, long index) => new((long)Pack(owner, (ulong)index));

    public long IndexOf(BlockId block) => block.Value >> _shardBits;

    /// <summary>A bound on the global ids, if no shard numbers more than so many states or blocks.</summary>
    public ulong LargestId(long perShard) => (ulong)Math.Max(1, perShard << _shardBits) - 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private unsafe ulong HashOfOwnerBits(Row state) => StateHash.Of(state.Words[0] & ownerBits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Pack(ShardId owner, ulong position)
    {
        Debug.Assert(owner.Value < Count);
        return (position << _shardBits) | (uint)owner.Value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ShardId ShardIn(ulong id)
    {
        var shardMask = (1UL << _shardBits) - 1;
        return new ShardId((int)(id & shardMask));
    }
}
