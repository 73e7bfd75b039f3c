namespace GlobalVars.Tests.Http;

/// <summary>A <c>gvc serve</c> process on loopback.</summary>
internal sealed class Server : IDisposable
{
    private readonly string[] _args;

    private Server(string[] options)
    {
        Url = new Uri($"http://127.0.0.1:{Ports.Free()}");
        _args = ["serve", "--http", Url.Authority, .. options];
        Box.Environment["GVC_CLUSTER"] = Url.ToString();
        Http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = Url };
    }

    public Sandbox Box { get; } = new();

    public Uri Url { get; }

    public HttpClient Http { get; }

    public Child Process { get; private set; } = null!;

    public static async Task<Server> StartAsync(params string[] options)
    {
        var server = new Server(options);
        await server.RestartAsync();
        return server;
    }

    public Task RestartAsync() => (Process = Box.Start(_args)).SaysAsync("listening on");

    public void Dispose()
    {
        Http.Dispose();
        Box.Dispose();
    }
}
