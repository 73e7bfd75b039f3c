using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Lowering;

namespace GlobalVars.Protocol.Messages;

/// <summary>
/// Names a state or a block across shards.
/// <code>
/// id:  | position on its shard | shard: as few bits as the job's shards need |
/// </code>
/// </summary>
internal readonly struct GlobalIds(int shards)
{
    private readonly int _bits = Layout.BitsFor((ulong)shards - 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Of(int shard, long position) => (position << _bits) | (uint)shard;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Shard(long id) => (int)(id & ((1L << _bits) - 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Position(long id) => id >> _bits;

    public ulong Largest(long positions) => (ulong)Math.Max(1, positions << _bits) - 1;
}
