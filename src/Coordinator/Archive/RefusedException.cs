namespace GlobalVars.Coordinator.Archive;

internal enum Refusal
{
    NotFound,
    Conflict,
    TooMany,
}

/// <summary>A request about a job does not fit the jobs there are.</summary>
internal sealed class RefusedException(Refusal kind, string message) : Exception(message)
{
    public Refusal Kind { get; } = kind;
}
