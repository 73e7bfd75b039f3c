using StreamJsonRpc;
using StreamJsonRpc.Protocol;
using StreamJsonRpc.Reflection;

namespace GlobalVars.LanguageServer;

/// <summary>
/// Passes on the messages that the session is to see, and answers the others itself: those that are malformed, and
/// those that come after <c>shutdown</c>. Only a broken header ends it, since then no later message can be found.
/// </summary>
internal sealed class Connection(Stream output, Stream input, IJsonRpcMessageFormatter formatter)
    : HeaderDelimitedMessageHandler(output, input, formatter)
{
    private bool _isShutDown;

    protected override async ValueTask<JsonRpcMessage?> ReadCoreAsync(CancellationToken cancellationToken)
    {
        while (true)
        {
            try
            {
                var message = await base.ReadCoreAsync(cancellationToken);
                if (message is null || await AdmitAsync(message, cancellationToken))
                    return message;

                // Only this moves the input on past a message.
                ((IJsonRpcMessageBufferManager)this).DeserializationComplete(message);
            }
            catch (Exception e)
                when (e
                        is not (
                            BadRpcHeaderException
                            or IOException
                            or OperationCanceledException
                            or ObjectDisposedException
                        )
                )
            {
                var code =
                    e is Newtonsoft.Json.JsonReaderException
                        ? JsonRpcErrorCode.ParseError
                        : JsonRpcErrorCode.InvalidRequest;
                await RefuseAsync(RequestId.Null, code, $"the message is malformed: {e.Message}", cancellationToken);
            }
        }
    }

    private async Task<bool> AdmitAsync(JsonRpcMessage message, CancellationToken stop)
    {
        // The server asks nothing, so no response can be for it.
        if (message is not JsonRpcRequest request)
            return false;

        var refusal =
            request.Method is null ? "the request has no method"
            : _isShutDown && request.Method != "exit" ? "the server is shut down"
            : null;
        if (refusal is not null && request.IsResponseExpected)
            await RefuseAsync(request.RequestId, JsonRpcErrorCode.InvalidRequest, refusal, stop);

        _isShutDown |= request.Method == "shutdown";
        return refusal is null;
    }

    private ValueTask RefuseAsync(RequestId id, JsonRpcErrorCode code, string why, CancellationToken stop)
    {
        var error = new JsonRpcError.ErrorDetail { Code = code, Message = why };
        return WriteAsync(new JsonRpcError { RequestId = id, Error = error }, stop);
    }
}
