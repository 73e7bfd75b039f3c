namespace GlobalVars.Protocol.Commands;

/// <summary>
/// What the shards do in a round. Each subclass in this assembly can be sent as it is, with no further registration.
/// </summary>
internal abstract record Command;

/// <summary>
/// What one shard answers to a command. It is taken when the shard has done its own work, and batches of other shards
/// may arrive after that. Whatever those can change is counted in the <see cref="Tally"/> instead.
/// </summary>
internal abstract record Reply;

/// <summary>Goes on with the round that paused.</summary>
internal sealed record Continue : Command;

/// <summary>Does nothing, so that each shard reports how many states it has.</summary>
internal sealed record ReportSize : Command;
