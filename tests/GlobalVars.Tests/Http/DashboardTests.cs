using GlobalVars.Tests.Cluster;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace GlobalVars.Tests.Http;

/// <summary>
/// The dashboard in headless Chromium. With SCREENSHOTS=FOLDER each view is also saved there, light and dark.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class DashboardTests : IAsyncLifetime
{
    private readonly List<string> _complaints = [];
    private IPlaywright? _playwright;
    private IBrowser? _browser;
    private IPage _page = null!;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (_browser is not null)
            await _browser.DisposeAsync();
        _playwright?.Dispose();
        Assert.Empty(_complaints);
    }

    [SkippableFact]
    public async Task The_broken_lock_is_submitted_and_its_counterexample_stepped_through()
    {
        using var server = await Server.StartAsync();
        await OpenAsync(server.Url, "new");
        await _page.GetByLabel("Example").SelectOptionAsync("broken-lock.gvpa");
        await Expect(_page.GetByLabel("mutual_exclusion")).ToBeCheckedAsync();
        await ShootAsync("new");
        await _page.GetByLabel("Job name").FillAsync("broken-lock");
        await _page.Keyboard.PressAsync("Enter");
        await Expect(_page.Locator(".badge.bad")).ToHaveTextAsync("fails");
        await Expect(_page.Locator(".steps code"))
            .ToHaveTextAsync([
                "test(0)",
                "test(1)",
                "assign(locked, true)",
                "enter(0)",
                "assign(locked, true)",
                "enter(1)",
            ]);
        await Expect(_page.Locator(".steps mark")).ToHaveTextAsync("locked: false → true");
        await ShootAsync("counterexample");

        await _page.GetByText("Step through it").PressAsync("Enter");
        await Button("Next step of the trace").FocusAsync();
        for (var step = 1; step <= 6; step++)
        {
            await _page.Keyboard.PressAsync("Enter");
            await Expect(_page.GetByText($"State after step {step}")).ToBeVisibleAsync();
            if (step == 3)
                await ShootAsync("simulator");
        }
        await Expect(_page.Locator(".choice code")).ToHaveTextAsync(["leave(0)", "leave(1)"]);
        await Button("Undo").ClickAsync();
        await Expect(_page.Locator(".choice.next code")).ToHaveTextAsync("enter(1)");
        await Button("leave(0)").ClickAsync();
        await Expect(Button("Next step of the trace")).ToBeDisabledAsync();
    }

    [SkippableFact]
    public async Task A_job_runs_under_both_reductions_and_a_prop_that_they_may_not_keep_is_refused()
    {
        using var server = await Server.StartAsync();
        await OpenAsync(server.Url, "new");
        await _page.GetByLabel("Example").SelectOptionAsync("mcs-lock.gvpa");
        await Expect(_page.GetByLabel("no_starvation")).ToBeCheckedAsync();
        await _page.GetByLabel("Symmetry").CheckAsync();
        await Button("Run").ClickAsync();
        await Expect(_page.Locator(".problem")).ToContainTextAsync("might not keep the verdict of 'no_starvation'");
        await ShootAsync("refused");

        await _page.GetByLabel("Partial order").CheckAsync();
        await RunAsync("explore");
        await Expect(Fact("Reductions")).ToHaveTextAsync("por, symmetry");
    }

    [SkippableFact]
    public Task A_long_job_is_watched_cancelled_resumed_and_deleted() =>
        TestCluster.RunAsync(null, 1, 2, async cluster =>
        {
            await OpenAsync(new Uri($"http://{cluster.Coordinators[0].Http}"), "new");
            await _page.GetByLabel("Example").SelectOptionAsync("philosophers.gvpa");
            await _page.GetByLabel("Constant N").FillAsync("20");
            await RunAsync("explore");
            await Expect(Fact("Phase")).ToHaveTextAsync("exploring");
            await Expect(_page.Locator(".chart .curve")).ToHaveCountAsync(3);
            await Expect(Fact("States")).Not.ToHaveTextAsync(await Fact("States").InnerTextAsync());
            await ShootAsync("running");
            await _page.GetByRole(AriaRole.Link, new() { Name = "Cluster" }).ClickAsync();
            await Expect(Fact("Workers up")).ToHaveTextAsync("2");
            await Expect(Fact("Fullest worker")).ToContainTextAsync("1.0");
            await ShootAsync("cluster");
            await _page.GoBackAsync();

            foreach (
                var (action, status) in new[]
                {
                    ("Cancel", "cancelled"),
                    ("Resume", "running"),
                    ("Cancel", "cancelled"),
                }
            )
            {
                await Button(action).ClickAsync();
                await Expect(_page.Locator(".title .badge")).ToHaveTextAsync(status);
            }
            await Expect(Fact("Last checkpoint")).ToContainTextAsync("ago");
            _page.Dialog += (_, dialog) => dialog.AcceptAsync();
            await Button("Delete").ClickAsync();
            await Expect(_page.GetByText("There are no jobs yet")).ToBeVisibleAsync();
        });

    [SkippableFact]
    public async Task An_error_is_marked_at_its_line_and_every_command_shows_its_result()
    {
        using var server = await Server.StartAsync();
        await OpenAsync(server.Url, "new");
        await Expect(_page.GetByLabel("mutual_exclusion")).ToBeVisibleAsync();
        await _page.GetByLabel("Model").FillAsync("act a;\n\nproc P = a.;\ninit P;");
        await Expect(_page.Locator(".gutter .wrong")).ToHaveTextAsync("3");
        await Expect(_page.Locator(".problem")).ToHaveTextAsync("Line 3: expected a process, found ';'");
        await ShootAsync("error");

        await _page.GetByLabel("Example").SelectOptionAsync("traffic-light.gvpa");
        await RunAsync("translate");
        await Expect(_page.Locator("pre").First).ToContainTextAsync("Globs");
        await RunAsync("check");
        await Expect(_page.GetByText("Round this loop for ever")).ToBeVisibleAsync();
        await ShootAsync("lasso");
        await _page.GetByText("Step through it").First.ClickAsync();
        await Button("To its end").ClickAsync();
        await Expect(_page.Locator(".steps code")).ToHaveTextAsync(["set(t := red)", "brake"]);

        await GoAsync("New job");
        await RunAsync("reduce");
        await Expect(_page.Locator(".picture")).ToBeVisibleAsync();
        await ShootAsync("quotient");
        Assert.Equal(
            "traffic-light.svg",
            (
                await _page.RunAndWaitForDownloadAsync(() => Button("Download traffic-light.svg").ClickAsync())
            ).SuggestedFilename
        );

        await GoAsync("New job");
        await _page.GetByLabel("Command").SelectOptionAsync("compare");
        await _page.GetByLabel("Left process").FillAsync("Car");
        await _page.GetByLabel("Right process").FillAsync("drive");
        await _page.GetByLabel("Equivalence").SelectOptionAsync("stateless");
        await Button("Run").ClickAsync();
        await Expect(_page.Locator("pre")).ToContainTextAsync("set(t := red)");
        await ShootAsync("formula");
        await GoAsync("Jobs");
        await Expect(_page.Locator("tbody tr")).ToHaveCountAsync(3);
        await ShootAsync("jobs");

        await GoAsync("New job");
        await _page.GetByLabel("Model").FillAsync("act a, b; init a;\nprop idle = [b]false;");
        await _page.GetByLabel("Command").SelectOptionAsync("check");
        await Expect(_page.GetByLabel("idle")).ToBeCheckedAsync();
        await Button("Run").ClickAsync();
        await Expect(_page.Locator(".warning")).ToContainTextAsync("2:14: warning: the model can never take");
        await ShootAsync("warning");

        await GoAsync("New job");
        await _page
            .GetByLabel("Model")
            .FillAsync(
                File.ReadAllText(Repository.Example("locks/peterson")).Split("prop")[0]
                    + "prop served = happens(enter(0));"
            );
        await Expect(_page.GetByLabel("served")).ToBeCheckedAsync();
        await Button("Run").ClickAsync();
        await Expect(_page.GetByText("Idle(0) stands still")).ToBeVisibleAsync();
        await Expect(_page.GetByText("Idle(1) → ReadFlag(1)").First).ToBeVisibleAsync();
        await Expect(_page.Locator(".warning")).ToContainTextAsync("assuming justness");
        await ShootAsync("unjust");

        await GoAsync("New job");
        await _page.GetByLabel("Example").SelectOptionAsync("unbounded.gvpa");
        await GoAsync("Simulator");
        await Button("open").ClickAsync();
        await Expect(_page.Locator(".choice code")).ToHaveTextAsync(["close", "open"]);
    }

    [SkippableFact]
    public async Task Markup_stays_text_a_token_is_asked_for_and_a_lost_server_is_waited_for()
    {
        const string Markup = "<img src=x onerror=alert(1)>&amp;<b>";
        using var server = await Server.StartAsync("--token", "sesame");
        server.Box.Environment["GVC_TOKEN"] = "sesame";
        var file = server.Box.Write("m.aut", $"des (0,1,2)\n(0,\"{Markup}\",1)\n");
        (await server.Box.RunAsync("check", file, "--job", Markup)).Exits(1);
        (await server.Box.RunAsync("explore", file, "--out", server.Box.PathOf("m.svg"))).Exits(0);
        Assert.Contains(System.Xml.Linq.XDocument.Load(server.Box.PathOf("m.svg")).Descendants(), e =>
            e.Name.LocalName == "text" && e.Value == Markup
        );

        await OpenAsync(server.Url, "jobs");
        _page.Request += (_, request) =>
            _complaints.AddRange(request.Url.Contains("sesame", StringComparison.Ordinal) ? [request.Url] : []);
        foreach (var token in new[] { "wrong", "sesame" })
        {
            await _page.GetByLabel("Token", new() { Exact = true }).FillAsync(token);
            await _page.Keyboard.PressAsync("Enter");
            if (token == "wrong")
                await Expect(_page.GetByText("refused that token")).ToBeVisibleAsync();
        }
        await _page.GetByRole(AriaRole.Link, new() { Name = Markup }).ClickAsync();
        await Expect(_page.Locator("h1")).ToHaveTextAsync(Markup);
        await Expect(_page.Locator(".steps code")).ToHaveTextAsync(Markup);
        await Expect(_page.Locator("main img, main b")).ToHaveCountAsync(0);

        server.Process.Kill();
        await Expect(_page.Locator("#offline")).ToBeVisibleAsync();
        await ShootAsync("offline");
        await server.RestartAsync();
        await Expect(_page.Locator("#offline")).ToBeHiddenAsync();
        await GoAsync("Jobs");
        await Expect(_page.Locator("tbody tr")).ToHaveCountAsync(2);
    }

    private ILocator Button(string name) => _page.GetByRole(AriaRole.Button, new() { Name = name });

    private ILocator Fact(string name) => _page.Locator($"dt:text-is('{name}') + dd");

    private Task GoAsync(string view) => _page.Locator("nav").GetByText(view).ClickAsync();

    private async Task RunAsync(string command)
    {
        await _page.GetByLabel("Command").SelectOptionAsync(command);
        await Button("Run").ClickAsync();
    }

    private async Task OpenAsync(Uri server, string view)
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
        _page = await _browser.NewPageAsync(
            new()
            {
                ViewportSize = new() { Width = 1180, Height = 660 },
            }
        );
        _page.SetDefaultTimeout(60_000);
        _page.PageError += (_, error) => _complaints.Add(error);
        _page.Console += (_, message) =>
            _complaints.AddRange(
                message.Text.Contains("Content Security Policy", StringComparison.Ordinal) ? [message.Text] : []
            );
        var response = await _page.GotoAsync($"{server}#/{view}");
        Assert.Contains("default-src 'none'", response!.Headers["content-security-policy"], StringComparison.Ordinal);
    }

    private async Task ShootAsync(string name)
    {
        if (Environment.GetEnvironmentVariable("SCREENSHOTS") is not { } folder)
            return;
        foreach (var scheme in new[] { ColorScheme.Dark, ColorScheme.Light })
        {
            await _page.EmulateMediaAsync(new() { ColorScheme = scheme });
            await _page.ScreenshotAsync(new() { Path = Path.Join(folder, $"{name}-{scheme}.png"), FullPage = true });
        }
    }
}
