namespace GlobalVars.Protocol.Messages;

/// <summary>Has the job manager look at the queue now, and not at its next poll.</summary>
internal sealed record Nudge : IWireMessage;

internal sealed record AskProgress : IWireMessage;

/// <param name="Json">The progress of each running job by its id, as the API shows it.</param>
internal sealed record ProgressReport(string Json) : IWireMessage;
