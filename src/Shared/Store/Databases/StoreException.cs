namespace GlobalVars.Store.Databases;

/// <summary>The store cannot be reached, read or written. The message holds no secret.</summary>
internal sealed class StoreException(string message, Exception? cause = null) : Exception(message, cause);
