using System.Threading.Channels;

namespace GlobalVars.Store.Databases;

/// <summary>
/// Lets a few calls at a time use the pool of connections. The others wait here, for as long as it takes, and not in
/// the pool, which gives up after a few seconds.
/// </summary>
internal sealed class ConnectionGate
{
    // It holds a token for each call that may start.
    private readonly Channel<bool> _tokens = Channel.CreateUnbounded<bool>();
    private volatile StoreException? _lastFailure;

    public ConnectionGate(int mostAtOnce)
    {
        for (var i = 0; i < mostAtOnce; i++)
            _tokens.Writer.TryWrite(true);
    }

    /// <summary>
    /// If the store has not answered a call in time, those that were waiting fail with it. Each would otherwise wait
    /// out a timeout of its own, one after the other.
    /// </summary>
    public async Task<T> RunAsync<T>(Func<Task<T>> call)
    {
        var failureBefore = _lastFailure;
        await _tokens.Reader.ReadAsync();
        try
        {
            if (_lastFailure is { } failure && failure != failureBefore)
                throw new StoreException(failure.Message, failure.InnerException);

            return await NotingTimeoutAsync(call);
        }
        finally
        {
            _tokens.Writer.TryWrite(true);
        }
    }

    private async Task<T> NotingTimeoutAsync<T>(Func<Task<T>> call)
    {
        try
        {
            return await call();
        }
        catch (StoreException e) when (e.GetBaseException() is TimeoutException)
        {
            _lastFailure = e;
            throw;
        }
    }
}
