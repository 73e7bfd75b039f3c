using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Worker.Analyses.Refine.Blocks;

/// <summary>Walks the dirty states that are not alone in their block, also those that become dirty meanwhile.</summary>
internal struct DirtyCursor(Partition partition)
{
    private long _taken;

    public StateId Current { get; private set; }

    public readonly bool HasMore => _taken < partition.Dirty.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        while (HasMore)
        {
            Current = partition.Dirty[_taken++];
            if (!partition.IsAlone(Current))
                return true;
        }

        return false;
    }
}
