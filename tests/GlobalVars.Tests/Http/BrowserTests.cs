using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace GlobalVars.Tests.Http;

/// <summary>
/// The dashboard in headless Chromium. With SCREENSHOTS=FOLDER each view is also saved there, light and dark, wide and
/// narrow.
/// </summary>
public abstract class BrowserTests : IAsyncLifetime
{
    private static readonly (int Width, int Height) Wide = (1180, 720);
    private static readonly (int Width, int Height) Narrow = (375, 720);

    private IPlaywright? _playwright;
    private IBrowser? _browser;

    protected IPage Page { get; private set; } = null!;

    /// <summary>The test fails if there are any at its end.</summary>
    protected List<string> Complaints { get; } = [];

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (_browser is not null)
            await _browser.DisposeAsync();
        _playwright?.Dispose();
        Assert.Empty(Complaints);
    }

    protected ILocator Button(string name) => Page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    protected ILocator Link(string name) => Page.GetByRole(AriaRole.Link, new() { Name = name, Exact = true });

    protected ILocator Choice(string label) => Page.Locator($".choice:has(> code:text-is('{label}'))");

    protected ILocator Field(string label) => Page.GetByLabel(label, new() { Exact = true });

    protected Task ExpectStepAsync(int number) =>
        Expect(Page.Locator(".panel:has([aria-busy=false]) h2"))
            .ToHaveTextAsync(number == 0 ? "Initial state" : $"State after step {number}");

    /// <summary>Once the first example is there, it cannot come in between.</summary>
    protected async Task OpenEditorAsync(Uri server, string? example = null)
    {
        await OpenAsync(server, "new");
        await Expect(Field("mutual_exclusion")).ToBeVisibleAsync();
        if (example is not null)
            await Field("Example").SelectOptionAsync(example);
    }

    protected ILocator Fact(string name) => Page.Locator($"dt:text-is('{name}') + dd");

    protected Task GoAsync(string view) => Page.Locator("nav").GetByText(view).ClickAsync();

    protected async Task RunAsync(string command)
    {
        await Page.GetByLabel("Command").SelectOptionAsync(command);
        await Button("Run").ClickAsync();
    }

    protected async Task OpenAsync(Uri server, string view)
    {
        var chromium = Repository.OnPath("chromium")
            ?? Repository.OnPath("chromium-browser")
            ?? Repository.OnPath("google-chrome");
        Skip.If(chromium is null, "Chromium is not on the PATH.");
        SetDefaultExpectTimeout(60_000);
        _playwright = await Playwright.CreateAsync();
        _browser = await _playwright.Chromium.LaunchAsync(
            new()
            {
                ExecutablePath = chromium,
                Args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--no-proxy-server"],
            }
        );
        var context = await _browser.NewContextAsync(
            new()
            {
                ViewportSize = new() { Width = Wide.Width, Height = Wide.Height },
            }
        );
        Page = await context.NewPageAsync();
        Page.SetDefaultTimeout(60_000);
        Page.PageError += (_, error) => Complaints.Add(error);
        Page.Console += (_, message) =>
            Complaints.AddRange(
                message.Text.Contains("Content Security Policy", StringComparison.Ordinal) ? [message.Text] : []
            );
        var response = await Page.GotoAsync($"{server}#/{view}");
        Assert.Contains("default-src 'none'", response!.Headers["content-security-policy"], StringComparison.Ordinal);
    }

    /// <summary>It also checks that no view is wider than a phone.</summary>
    protected async Task ShootAsync(string name)
    {
        foreach (var (width, height) in new[] { Narrow, Wide })
        {
            await Page.SetViewportSizeAsync(width, height);
            Assert.Equal((name, width), (name, await Page.EvaluateAsync<int>("document.documentElement.scrollWidth")));
            if (Environment.GetEnvironmentVariable("SCREENSHOTS") is not { } folder)
                continue;

            foreach (var scheme in new[] { ColorScheme.Dark, ColorScheme.Light })
            {
                await Page.EmulateMediaAsync(new() { ColorScheme = scheme });
                await Page.ScreenshotAsync(
                    new() { Path = Path.Join(folder, $"{name}-{width}-{scheme}.png"), FullPage = true }
                );
            }
        }
    }
}
