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
[Union(13, typeof(LoadEdges))]
[Union(14, typeof(Link))]
[Union(15, typeof(SealLinks))]
[Union(16, typeof(Forget))]
[Union(17, typeof(Observe))]
[Union(18, typeof(Solve))]
[Union(19, typeof(Spread))]
[Union(20, typeof(ReadValues))]
[Union(21, typeof(StartSearch))]
[Union(22, typeof(SearchLevel))]
[Union(23, typeof(SearchBack))]
[Union(24, typeof(StartRefinement))]
[Union(25, typeof(Announce))]
[Union(26, typeof(FollowInert))]
[Union(27, typeof(Sign))]
[Union(28, typeof(Weigh))]
[Union(29, typeof(Elect))]
[Union(30, typeof(Split))]
[Union(31, typeof(CountQuotient))]
[Union(32, typeof(ExportQuotient))]
[Union(33, typeof(DescribeBlocks))]
public abstract record Command;

/// <summary>Carries on with the round that paused.</summary>
[MessagePackObject]
public sealed record Carry : Command;
