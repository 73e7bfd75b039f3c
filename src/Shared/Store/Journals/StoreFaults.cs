namespace GlobalVars.Store.Journals;

/// <summary>A stream lacks a chunk, or one fails its checksum.</summary>
internal sealed class DamageException(string stream) : Exception($"the stored data '{stream}' is damaged");

/// <summary>Another writer has taken that sequence number.</summary>
internal sealed class ConflictException() : Exception("another process has taken the job over");
