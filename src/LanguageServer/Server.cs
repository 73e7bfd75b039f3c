using System.Reflection;
using GlobalVars.Calculus;
using Newtonsoft.Json;
using Newtonsoft.Json.Serialization;
using StreamJsonRpc;

namespace GlobalVars.LanguageServer;

internal static class Server
{
    /// <summary>
    /// Serves one client until it says <c>exit</c>, or goes. Returns the exit code that the protocol asks for.
    /// </summary>
    /// <exception cref="ModelException">The input is not the protocol.</exception>
    public static async Task<int> RunAsync(Stream input, Stream output, CancellationToken stop)
    {
        // Unlike System.Text.Json, this reads half of a surrogate pair, which an editor can hold.
        using var formatter = new JsonMessageFormatter();
        formatter.JsonSerializer.ContractResolver = new DefaultContractResolver
        {
            NamingStrategy = new CamelCaseNamingStrategy(),
        };
        formatter.JsonSerializer.NullValueHandling = NullValueHandling.Ignore;

        using var client = new JsonRpc(new Connection(output, input, formatter));
        using var session = new Session(client);
        foreach (var method in typeof(Session).GetMethods())
        {
            if (method.GetCustomAttribute<JsonRpcMethodAttribute>() is { } settings)
                client.AddLocalRpcMethod(method, session, settings);
        }

        client.StartListening();

        await Task.WhenAny(session.Exit, client.Completion, Task.Delay(Timeout.Infinite, stop));
        if (client.Completion.Exception?.GetBaseException() is { } fault and not IOException)
            throw new ModelException($"the input is not the Language Server Protocol: {fault.Message}");

        return session.IsShutDown ? 0 : 1;
    }
}
