using System.IO.Compression;
using System.Net.Http.Json;
using System.Text;
using GlobalVars.Tests.Commands;
using static Microsoft.Playwright.Assertions;

namespace GlobalVars.Tests.Http;

/// <summary>The dashboard never shows something other than what was asked.</summary>
[Trait("Speed", "Slow")]
public sealed class TruthTests : BrowserTests
{
    [SkippableFact]
    public async Task Addresses_and_branches_say_what_they_are()
    {
        using var server = await Server.StartAsync();
        await OpenEditorAsync(server.Url);
        await GoAsync("Simulator");
        await Choice("test(1)").ClickAsync();
        await ExpectStepAsync(1);
        var address = Page.Url;
        await Page.ReloadAsync();
        await ExpectStepAsync(1);

        await GoAsync("New job");
        await Field("Example").SelectOptionAsync("peterson.gvpa");
        await Page.GotoAsync(address);
        await Expect(Page.GetByText("This address is for another text")).ToBeVisibleAsync();

        (await server.Box.RunAsync("check", Repository.Example("broken-lock"), "--job", "j")).Exits(1);
        await Page.GotoAsync($"{server.Url}#/trace/j/0");
        await Expect(Page.Locator(".title .badge")).ToHaveTextAsync("fails");
        await Choice("test(1)").ClickAsync();
        await Expect(Page.Locator("h1")).ToHaveTextAsync("Your branch off the trace of mutual_exclusion");
        await Expect(Page.Locator(".title .badge")).ToHaveCountAsync(0);
        await Expect(Page.Locator("[data-step='1']")).ToHaveAttributeAsync("href", "#/trace/j/0?from=0&path=1&step=1");
        await Page.SetViewportSizeAsync(375, 720);
        await Expect(Page.Locator(".panel .valuation")).ToBeInViewportAsync();
        await ShootAsync("branch");

        await Page.GotoAsync($"{server.Url}#/job/100%");
        await Expect(Page.GetByText("there is no job '100%'")).ToBeVisibleAsync();

        var tooLarge = await server.Http.PostAsJsonAsync("api/jobs", new { command = "explore", maxStates = 1e19 });
        Assert.Matches(
            "takes: 'maxStates' is no field of it, or cannot have that value\"",
            await tooLarge.Content.ReadAsStringAsync()
        );
    }

    [SkippableFact]
    public async Task The_editor_runs_and_shows_only_what_it_holds()
    {
        using var server = await Server.StartAsync();
        var box = server.Box;
        await OpenEditorAsync(server.Url);
        await Field("Example").FocusAsync();
        await Page.Keyboard.PressAsync("End");
        await Page.Keyboard.PressAsync("ArrowUp");
        await Expect(Field("File name")).ToHaveValueAsync("locks/peterson.gvpa");

        await PickAsync("Open…", Packed(box.PathOf("m.gvpa.gz"), "act a; init a; % é"));
        await Expect(Field("Model")).ToHaveValueAsync("act a; init a; % é");
        await Page.GetByLabel("Command").SelectOptionAsync("compare");
        await PickAsync("Compare with another file…", box.Write("old/m.gvpa", "const K = 1;\ninit wrong;"));
        await Expect(Field("Constant K")).ToBeVisibleAsync();
        await Button("Run").ClickAsync();
        await Expect(Page.Locator(".faults")).ToContainTextAsync("m-2.gvpa:2:6");
        await Expect(Page.Locator(".has-error")).ToHaveCountAsync(0);
        await ShootAsync("second-file");

        await Button("m-2.gvpa").ClickAsync();
        await Field("Model").FillAsync("const K = 1; act a; init (K = 1) -> a;");
        await Expect(Page.Locator(".faults")).ToBeEmptyAsync();
        await Field("Constant K").FillAsync("2");
        await Button("Run").ClickAsync();
        await Expect(Page.Locator(".title .badge")).ToHaveTextAsync("not equivalent");

        await GoAsync("New job");
        await Field("Example").SelectOptionAsync("probe-ring.gvpa");
        await Expect(Page.Locator(".tab")).Not.ToContainTextAsync(["m-2.gvpa"]);
        await RunAsync("translate");
        await Expect(Page.Locator("p.warning").First).ToBeVisibleAsync();
        await Field("Constant N").FillAsync("2");
        await Expect(Button("Download")).ToHaveCountAsync(0);

        foreach (var version in new[] { "act a;\ninit a.a;", "act a;\ninit a + a;" })
        {
            await Field("Example").SelectOptionAsync("empty.gvpa");
            await Field("Model").FillAsync(version);
        }

        (
            await box.RunAsync("explore", box.Write("g.aut", "des (0,1,2)\n(0,i,1)\n"), "--tau", "i", "--job", "aut")
        ).Exits(0);
        await Page.GotoAsync($"{server.Url}#/new/aut");
        await Expect(Page.Locator(".faults")).ToContainTextAsync("The job did not keep g.aut");
        await Expect(Field("Model")).ToBeEmptyAsync();
        await Page.Locator(".shelf summary").ClickAsync();
        await Expect(Page.Locator(".telling")).ToContainTextAsync(["init a + a;", "init a.a;"]);
        await ShootAsync("earlier-texts");

        await PickAsync("Open…", box.PathOf("g.aut"));
        await Expect(Field("Model")).Not.ToBeEmptyAsync();
        await Expect(Field("Silent labels")).ToHaveValueAsync("i");
    }

    [SkippableFact]
    public async Task Jobs_show_reasons_coverage_walks_and_graphs_that_are_true()
    {
        const string Forking = """
            var n: 0..40 = 0;
            act take, work, never;
            proc Server = (n < 1) -> take { n := 1 }.(Handler || Server) + (n > 40) -> never;
            proc Handler = (n < 40) -> work { n := n + 1 }.Handler;
            init Server;
            prop low = [true*] forall k: 39..40 . n != k;
            """;
        using var server = await Server.StartAsync();
        await OpenEditorAsync(server.Url);
        await Field("Model").FillAsync(Forking);
        await Field("Coverage").CheckAsync();
        await Page.GetByText("More options").ClickAsync();
        await Field("Show in traces").FillAsync("n mod 7");
        await RunAsync("check");
        await Expect(Page.Locator(".because")).ToHaveTextAsync("k = 39: n != 39 is false: n = 39");
        await Expect(Page.Locator(".has-untaken")).ToHaveTextAsync("never");
        await Expect(Page.Locator(".names span")).ToHaveTextAsync(["Handler", "Server"]);
        await Expect(Page.Locator("[data-step='39']")).ToContainTextAsync("n mod 7: 4");
        Assert.True(
            await Page.Locator(".diagram")
                .EvaluateAsync<bool>("box => box.scrollHeight - box.scrollTop - box.clientHeight < 2")
        );
        await ShootAsync("coverage");
        await Link("Step through it").ClickAsync();
        await Expect(Page.Locator(".stepping .names span")).ToHaveTextAsync(["Handler", "Server"]);

        await GoAsync("New job");
        await Page.GetByLabel("Command").SelectOptionAsync("simulate");
        await Field("Seed").FillAsync("7");
        await ShootAsync("simulate-form");
        await Button("Run").ClickAsync();
        await Expect(Page.Locator(".title .badge")).ToHaveTextAsync("fails");
        await Expect(Fact("Seed")).ToHaveTextAsync("7");
        await ShootAsync("simulated");

        await ShowAsync(server, "light", "explore", Repository.Example("traffic-light"));
        const string Overprints = """
            labels => labels.map(label => label.getBBox()).filter((a, i, all) => all.slice(0, i).some(b =>
              a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height)).length
            """;
        await Expect(Page.Locator(".label").First).ToBeVisibleAsync();
        Assert.Equal(0, await Page.Locator(".label").EvaluateAllAsync<int>(Overprints));
        await ShootAsync("labels");

        var reduced = await ShowAsync(server, "por", "explore", Repository.Example("leader"), "-D", "N=3", "--por");
        await Expect(Page.Locator(".key.state")).ToHaveTextAsync($"{reduced["states"]} states");
        await Button("1 deadlock").ClickAsync();
        await ShootAsync("por-graph");
        await Link("Open it in the simulator").ClickAsync();
        await Expect(Page.GetByText("None: this is a deadlock.")).ToBeVisibleAsync();

        var picture = server.Box.PathOf("g.json");
        (
            await ShowAsync(
                server,
                "classes",
                "explore",
                Repository.Example("mcs-lock"),
                "-D",
                "N=2",
                "--symmetry",
                "--out",
                picture
            )
        ).Says("permutation");
        await Expect(Page.GetByText("a permutation of the state shown")).ToBeVisibleAsync();

        await GoAsync("New job");
        await Field("Model").FillAsync("var n: 0..6000 = 0; proc P = (n < 6000) -> assign(n, n + 1).P; init P;");
        await RunAsync("reduce");
        var download = await Page.RunAndWaitForDownloadAsync(() => Button("Download broken-lock.aut").ClickAsync());
        Assert.StartsWith("des (0,6000,6001)", File.ReadAllText(await download.PathAsync()), StringComparison.Ordinal);
    }

    [SkippableFact]
    public async Task The_list_filters_as_the_command_does_and_claims_no_count_that_it_lacks()
    {
        using var server = await Server.StartAsync();
        await JobListTests.RunJobsToFilterAsync(server.Box);
        await OpenAsync(server.Url, "jobs");
        foreach (var (filter, jobs) in JobListTests.Filters)
        {
            await Field("Filter").FillAsync(filter);
            await Expect(Page.Locator("td.name")).ToHaveTextAsync(jobs.Reverse());
        }

        var endless = server.Box.Model("var n: 0..4000000000 = 0; proc P = assign(n, n + 1).P; init P;");
        server.Box.Start(
            "explore",
            endless,
            "--job",
            "local",
            "--shards",
            "1",
            "--store",
            server.Box.PathOf("jobs.db")
        );
        await Field("Filter").FillAsync("local running");
        await Expect(Page.Locator("td.states")).ToHaveTextAsync("not known yet");
    }

    // In UTF-32, and then in gzip.
    private static string Packed(string path, string text)
    {
        using var gzip = new GZipStream(File.Create(path), CompressionLevel.Fastest);
        gzip.Write([.. Encoding.UTF32.Preamble, .. Encoding.UTF32.GetBytes(text)]);
        return path;
    }

    private async Task PickAsync(string button, string path)
    {
        var chooser = await Page.RunAndWaitForFileChooserAsync(() => Button(button).ClickAsync());
        await chooser.SetFilesAsync(path);
    }

    private async Task<Outcome> ShowAsync(Server server, string job, params string[] command)
    {
        var result = (await server.Box.JsonAsync([.. command, "--job", job])).Exits(0);
        await Page.GotoAsync($"{server.Url}#/job/{job}");
        return result;
    }
}
