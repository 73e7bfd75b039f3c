using System.Net.WebSockets;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace GlobalVars.Tests.Http;

/// <summary>One page in an installed Firefox, over WebDriver BiDi. Playwright drives only its own build.</summary>
internal sealed class Firefox : IDisposable
{
    private readonly ClientWebSocket _socket = new() { Options = { Proxy = null } };
    private string? _context;
    private int _lastId;

    /// <summary>Errors that the page's scripts have logged or thrown.</summary>
    public List<string> Errors { get; } = [];

    /// <summary>The browser ends with the sandbox.</summary>
    public static async Task<Firefox> StartAsync(Sandbox box)
    {
        var program = Repository.OnPath("firefox-esr") ?? Repository.OnPath("firefox");
        Skip.If(program is null, "Firefox is not on the PATH.");

        // With no names to look up, it reaches nothing but the page.
        var profile = Path.GetDirectoryName(box.Write("firefox/user.js", "user_pref('network.dns.disabled', true);"))!;
        var port = Ports.Free();
        box.Environment["HOME"] = profile;
        await box.StartTool(
                program,
                "--headless",
                "--no-remote",
                "--profile",
                profile,
                "--remote-debugging-port",
                $"{port}"
            )
            .SaysAsync("WebDriver BiDi listening");

        var firefox = new Firefox();
        await firefox._socket.ConnectAsync(new Uri($"ws://127.0.0.1:{port}/session"), CancellationToken.None);
        await firefox.SendAsync("session.new", new { capabilities = new { } });
        await firefox.SendAsync("session.subscribe", new { events = new List<string> { "log.entryAdded" } });
        firefox._context = (string?)
            (await firefox.SendAsync("browsingContext.create", new { type = "tab" }))["context"];
        return firefox;
    }

    public Task GoAsync(string url) =>
        SendAsync(
            "browsingContext.navigate",
            new
            {
                context = _context,
                url,
                wait = "complete",
            }
        );

    /// <summary>Waits for an element that has the text in it.</summary>
    public Task SeesAsync(string selector, string text = "") =>
        Wait.UntilAsync(
            async () => (string?)(await FindAsync(selector, text))["type"] == "node",
            () => $"'{text}' in {selector}; the errors were [{string.Join(", ", Errors)}]"
        );

    /// <summary>With the pointer, as a user would.</summary>
    public async Task ClickAsync(string selector, string text = "")
    {
        await SeesAsync(selector, text);
        var element = new { sharedId = (string?)(await FindAsync(selector, text))["sharedId"] };
        await PerformAsync(
            "pointer",
            new
            {
                type = "pointerMove",
                x = 0,
                y = 0,
                origin = new { type = "element", element },
            },
            new { type = "pointerDown", button = 0 },
            new { type = "pointerUp", button = 0 }
        );
    }

    public Task TypeAsync(string keys) =>
        PerformAsync(
            "key",
            [
                .. keys.SelectMany(key =>
                    new[] { new { type = "keyDown", value = $"{key}" }, new { type = "keyUp", value = $"{key}" } }
                ),
            ]
        );

    public void Dispose() => _socket.Dispose();

    private Task<JsonNode> PerformAsync(string type, params object[] actions) =>
        SendAsync(
            "input.performActions",
            new
            {
                context = _context,
                actions = new[]
                {
                    new
                    {
                        type,
                        id = type,
                        actions,
                    },
                },
            }
        );

    private async Task<JsonNode> FindAsync(string selector, string text)
    {
        var expression = $$"""
            (found => (found?.scrollIntoView({ block: 'center' }), found))(
              [...document.querySelectorAll({{JsonSerializer.Serialize(selector)}})]
                .find(each => each.textContent.includes({{JsonSerializer.Serialize(text)}})))
            """;
        var target = new { context = _context };
        return (
            await SendAsync(
                "script.evaluate",
                new
                {
                    expression,
                    target,
                    awaitPromise = false,
                }
            )
        )["result"]!;
    }

    private async Task<JsonNode> SendAsync(string method, object parameters)
    {
        using var patience = new CancellationTokenSource(Wait.Patience);
        var request = JsonSerializer.SerializeToUtf8Bytes(
            new
            {
                id = ++_lastId,
                method,
                @params = parameters,
            }
        );
        await _socket.SendAsync(request, WebSocketMessageType.Text, endOfMessage: true, patience.Token);
        while (true)
        {
            await using var stream = WebSocketStream.CreateReadableMessageStream(_socket);
            var message = (await JsonNode.ParseAsync(stream, cancellationToken: patience.Token))!;
            if ((int?)message["id"] == _lastId)
                return message["result"] ?? throw new InvalidOperationException(message.ToJsonString());
            if ((string?)message["params"]?["level"] == "error")
                Errors.Add((string)message["params"]!["text"]!);
        }
    }
}
