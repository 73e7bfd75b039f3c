using MessagePack;

namespace GlobalVars.Protocol.Messages;

/// <summary>Has the job manager look at the queue now, and not at its next poll.</summary>
[MessagePackObject]
public sealed record Nudge : IWireMessage;

[MessagePackObject]
public sealed record AskProgress : IWireMessage;

/// <param name="Json">The progress of each running job by its id, as the API shows it.</param>
[MessagePackObject]
public sealed record ProgressReport([property: Key(0)] string Json) : IWireMessage;
