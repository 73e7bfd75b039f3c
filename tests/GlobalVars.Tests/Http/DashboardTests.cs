using GlobalVars.Tests.Cluster;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace GlobalVars.Tests.Http;

/// <summary>Jobs and the cluster in the dashboard.</summary>
[Trait("Speed", "Slow")]
public sealed class DashboardTests : BrowserTests
{
    [SkippableFact]
    public async Task A_job_runs_under_both_reductions_and_a_prop_that_they_may_not_keep_is_refused()
    {
        using var server = await Server.StartAsync();
        await OpenEditorAsync(server.Url, "mcs-lock.gvpa");
        await Expect(Page.GetByLabel("no_starvation")).ToBeCheckedAsync();
        await Page.GetByLabel("Symmetry").CheckAsync();
        await Button("Run").ClickAsync();
        await Expect(Page.Locator(".problem"))
            .ToContainTextAsync("“Symmetry” might not keep the verdict of 'no_starvation'");
        await ShootAsync("refused");

        await Page.GetByLabel("Partial order").CheckAsync();
        await RunAsync("explore");
        await Expect(Fact("Reductions")).ToHaveTextAsync("por, symmetry");
    }

    [SkippableFact]
    public async Task A_failed_refinement_shows_what_the_specification_allows()
    {
        using var server = await Server.StartAsync();
        await OpenEditorAsync(server.Url, "probe-ring.gvpa");
        await Field("Constant CARELESS").FillAsync("1");
        await RunAsync("check");
        await Expect(Page.GetByText("The specification cannot show the last of these")).ToBeVisibleAsync();
        await ShootAsync("refines");

        await OpenEditorAsync(server.Url, "traffic-light.gvpa");
        await Page.GetByLabel("Command").SelectOptionAsync("compare");
        await Field("Left process").FillAsync("Car || Light");
        await Field("Right process").FillAsync("drive");
        await Page.GetByLabel("Refinement").SelectOptionAsync("trace");
        await ShootAsync("preorder-form");
        await Button("Run").ClickAsync();
        await Expect(Page.GetByText("The right cannot take the last step")).ToBeVisibleAsync();
        await ShootAsync("preorder");
        await Link("Step through it").ClickAsync();
        await Expect(Page.Locator(".notes")).ToContainTextAsync("drive");
    }

    [SkippableFact]
    public Task A_long_job_is_watched_cancelled_resumed_and_deleted() =>
        TestCluster.RunAsync(null, 1, 2, async cluster =>
        {
            await OpenEditorAsync(new Uri($"http://{cluster.Coordinators[0].Http}"), "philosophers.gvpa");
            await Page.GetByLabel("Constant N").FillAsync("20");
            await RunAsync("explore");
            await Expect(Fact("Phase")).ToHaveTextAsync("exploring");
            await Expect(Page.Locator(".chart .curve")).ToHaveCountAsync(3);
            await Expect(Fact("States")).Not.ToHaveTextAsync(await Fact("States").InnerTextAsync());
            await ShootAsync("running");
            await Page.GetByRole(AriaRole.Link, new() { Name = "Cluster" }).ClickAsync();
            await Expect(Fact("Workers up")).ToHaveTextAsync("2");
            await Expect(Fact("Fullest worker")).ToContainTextAsync("1.0");
            await Expect(Page.Locator("td[data-name=Memory]:has(meter)").First).ToContainTextAsync(" of ");
            Assert.InRange(
                await Page.Locator("td[data-name=Memory] meter")
                    .First.EvaluateAsync<double>("bar => bar.value / bar.max"),
                1e-9,
                0.99
            );
            await ShootAsync("cluster");
            await Page.GoBackAsync();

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
                await Expect(Page.Locator(".title .badge")).ToHaveTextAsync(status);
            }
            await Expect(Fact("Last checkpoint")).ToContainTextAsync("ago");
            Page.Dialog += (_, dialog) => dialog.AcceptAsync();
            await Button("Delete").ClickAsync();
            await Expect(Page.GetByText("There are no jobs yet")).ToBeVisibleAsync();
        });

    [SkippableFact]
    public async Task An_error_is_marked_at_its_line_and_every_command_shows_its_result()
    {
        using var server = await Server.StartAsync();
        await OpenAsync(server.Url, "new");
        await Expect(Page.GetByLabel("mutual_exclusion")).ToBeVisibleAsync();
        await Field("Model").FillAsync("act a;\n\nproc P = a.;\ninit P;");
        await Expect(Page.Locator(".has-error")).ToHaveTextAsync(";");
        await Expect(Page.Locator(".problem")).ToHaveTextAsync("Line 3: expected a process, found ';'");
        await ShootAsync("error");

        await Page.GetByLabel("Example").SelectOptionAsync("traffic-light.gvpa");
        await RunAsync("translate");
        await Expect(Page.Locator("[role=status] pre").First).ToContainTextAsync("Globs");
        await RunAsync("check");
        await Expect(Page.GetByText("Round this loop for ever")).ToBeVisibleAsync();
        await ShootAsync("lasso");
        await Page.GetByText("Step through it").First.ClickAsync();
        await Button("End").ClickAsync();
        await ExpectStepAsync(2);
        await Expect(Page.Locator(".step code")).ToHaveTextAsync(["set(t := red)", "brake"]);

        await GoAsync("New job");
        await Page.GetByLabel("Command").SelectOptionAsync("reduce");
        await Page.GetByLabel("Output").SelectOptionAsync("svg");
        await Button("Run").ClickAsync();
        await Expect(Page.Locator(".picture")).ToBeVisibleAsync();
        await ShootAsync("quotient");
        Assert.Equal(
            "traffic-light.svg",
            (
                await Page.RunAndWaitForDownloadAsync(() => Button("Download traffic-light.svg").ClickAsync())
            ).SuggestedFilename
        );

        await GoAsync("New job");
        await Page.GetByLabel("Command").SelectOptionAsync("compare");
        await Page.GetByLabel("Left process").FillAsync("Car");
        await Page.GetByLabel("Right process").FillAsync("drive");
        await Page.GetByLabel("Equivalence").SelectOptionAsync("stateless");
        await Button("Run").ClickAsync();
        await Expect(Page.Locator("pre").First).ToContainTextAsync("set(t := red)");
        await Expect(Page.GetByText("A comparison has two graphs")).ToBeVisibleAsync();
        await ShootAsync("formula");
        await GoAsync("Jobs");
        await Expect(Page.Locator("tbody tr")).ToHaveCountAsync(3);
        await Expect(Page.Locator("tbody .badge")).ToHaveTextAsync(["not equivalent", "6 states left", "1 of 3 fails"]);
        await Expect(Page.Locator("tbody .badge.bad")).ToHaveCountAsync(2);
        await Expect(Page.Locator(".question").First).ToContainTextAsync("Car against drive");
        await ShootAsync("jobs");

        // What the filter hides is not deleted, though it is ticked.
        await Field("Select all").CheckAsync();
        await Field("Filter").FillAsync("light FAIL");
        Page.Dialog += (_, dialog) => dialog.AcceptAsync();
        await Button("Delete 1 job").ClickAsync();
        await Expect(Page.GetByText("No job matches")).ToBeVisibleAsync();
        await Field("Filter").FillAsync("");
        await Button("Delete 2 jobs").ClickAsync();
        await Expect(Page.GetByText("There are no jobs yet")).ToBeVisibleAsync();

        await GoAsync("New job");
        await Field("Model").FillAsync("act a, b; init a;\nprop idle = [b]false;");
        await Page.GetByLabel("Command").SelectOptionAsync("check");
        await Expect(Page.GetByLabel("idle")).ToBeCheckedAsync();
        await Button("Run").ClickAsync();
        await Expect(Page.Locator("p.warning")).ToContainTextAsync("2:14: warning: the model can never take");
        await ShootAsync("warning");

        await GoAsync("New job");
        await Page.GetByLabel("Model")
            .FillAsync(
                File.ReadAllText(Repository.Example("locks/peterson")).Split("prop")[0]
                    + "prop served = happens(enter(0));"
            );
        await Expect(Page.GetByLabel("served")).ToBeCheckedAsync();
        await Button("Run").ClickAsync();
        await Expect(Page.GetByText("Idle(0) stands still")).ToBeVisibleAsync();
        await Expect(Page.GetByText("→ ReadFlag(1)").First).ToBeVisibleAsync();
        await Expect(Page.Locator("p.warning")).ToContainTextAsync("assuming justness");
        await ShootAsync("unjust");

        await GoAsync("New job");
        await Page.GetByLabel("Example").SelectOptionAsync("unbounded.gvpa");
        await GoAsync("Simulator");
        await Choice("open").ClickAsync();
        await Expect(Page.Locator(".choice code")).ToHaveTextAsync(["close", "open"]);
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
        Page.Request += (_, request) =>
            Complaints.AddRange(request.Url.Contains("sesame", StringComparison.Ordinal) ? [request.Url] : []);
        foreach (var token in new[] { "wrong", "sesame" })
        {
            await Page.GetByLabel("Token", new() { Exact = true }).FillAsync(token);
            await Page.Keyboard.PressAsync("Enter");
            if (token == "wrong")
                await Expect(Page.GetByText("refused that token")).ToBeVisibleAsync();
        }
        await Page.GetByRole(AriaRole.Link, new() { Name = Markup }).ClickAsync();
        await Expect(Page.Locator("h1")).ToHaveTextAsync(Markup);
        await Expect(Page.Locator(".step code")).ToHaveTextAsync(Markup);
        await Expect(Page.Locator("main img, main b")).ToHaveCountAsync(0);
        await Link("Step through it").ClickAsync();
        await Button("Forward").ClickAsync();
        await Expect(Page.Locator(".taken")).ToHaveTextAsync(Markup);
        await Expect(Page.Locator("main img, main b")).ToHaveCountAsync(0);
        await Page.GoBackAsync();

        server.Process.Kill();
        await Expect(Page.Locator("#offline")).ToBeVisibleAsync();
        await ShootAsync("offline");
        await server.RestartAsync();
        await Expect(Page.Locator("#offline")).ToBeHiddenAsync();
        await GoAsync("Jobs");
        await Expect(Page.Locator("tbody tr")).ToHaveCountAsync(2);
    }
}
