using MessagePack;

namespace GlobalVars.Protocol.Messages;

/// <summary>What the shards do in a round.</summary>
[Union(0, typeof(Carry))]
[Union(1, typeof(Seed))]
[Union(2, typeof(Expand))]
[Union(3, typeof(Gather))]
[Union(4, typeof(RunAhead))]
[Union(5, typeof(FindFault))]
[Union(6, typeof(FindPredecessor))]
[Union(7, typeof(Export))]
[Union(8, typeof(ListStates))]
[Union(9, typeof(Save))]
[Union(10, typeof(PollSave))]
[Union(11, typeof(Rewind))]
[Union(12, typeof(Restore))]
public abstract record Command;

/// <summary>Carries on with the round that paused.</summary>
[MessagePackObject]
public sealed record Carry : Command;
