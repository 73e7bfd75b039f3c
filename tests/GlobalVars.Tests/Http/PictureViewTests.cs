using System.Text.Json.Nodes;
using static Microsoft.Playwright.Assertions;

namespace GlobalVars.Tests.Http;

/// <summary>Long traces and large graphs in the dashboard.</summary>
[Trait("Speed", "Slow")]
public sealed class PictureViewTests : BrowserTests
{
    private const string Ring = """
        const N = 12;
        type Id = 0..N-1;
        var laps: 0..50 = 0;
        act give(Id), take(Id), pass(Id);
        comm give | take -> pass;
        proc Waiting(i: Id) = take(i).Holding(i);
        proc Holding(i: Id) = (i = 0) -> assign(laps, min(50, laps + 1)).Passing(i) <> Passing(i);
        proc Passing(i: Id) = give((i + 1) mod N).Waiting(i);
        init encap({give, take}, Holding(0) || par i: 1..N-1 . Waiting(i));
        prop few_laps = [true*] laps < 40;
        """;

    [SkippableFact]
    public async Task A_trace_of_500_steps_and_12_components_can_be_read_on_a_phone()
    {
        using var server = await Server.StartAsync();
        var model = server.Box.Model(Ring);
        (await server.Box.RunAsync("check", model, "--job", "ring")).Exits(1);

        await OpenAsync(server.Url, "trace/ring/0?step=300");
        await ExpectStepAsync(300);
        await Expect(Page.Locator(".names span")).ToHaveCountAsync(12);
        await Expect(Page.Locator("[aria-current=step]")).ToBeInViewportAsync();
        await ShootAsync("long");

        await Page.SetViewportSizeAsync(375, 720);
        await Page.Keyboard.PressAsync("End");
        await ExpectStepAsync(508);
        await Expect(Page.Locator("[aria-current=step] mark")).ToHaveTextAsync("laps: 39 → 40");
        await Expect(Page.Locator("[aria-current=step]")).ToBeInViewportAsync();
        Assert.InRange((await Page.Locator("[aria-current=step] .what").BoundingBoxAsync())!.Width, 150, 375);
        Assert.EndsWith("?step=508", Page.Url, StringComparison.Ordinal);
    }

    [SkippableFact]
    public async Task A_component_that_forks_gets_new_lanes_and_the_others_keep_theirs()
    {
        using var server = await Server.StartAsync();
        var model = server.Box.Model(
            "act a, b, c, d; proc A = a.(B || C); proc B = b; proc C = c; proc D = d.D; init A || D;"
        );
        (await server.Box.RunAsync("check", model, "--formula", "<d.a.d.c.b>true", "--job", "fork")).Exits(0);

        await OpenAsync(server.Url, "trace/fork/0");
        await Expect(Page.Locator(".names span")).ToHaveTextAsync(["A", "C", "D"]);
        await Expect(Page.Locator(".step circle")).ToHaveClassAsync(["hue2", "hue0", "hue2", "hue1", "hue0"]);
        await ShootAsync("fork");
    }

    [SkippableFact]
    public async Task A_graph_of_2000_states_is_zoomed_moved_and_pointed_at()
    {
        using var server = await Server.StartAsync();
        await OpenEditorAsync(server.Url, "philosophers.gvpa");
        await Field("Constant N").FillAsync("7");
        await Button("Run").ClickAsync();
        await Expect(Page.Locator(".key.state")).ToHaveTextAsync("2,187 states");
        await Expect(Page.Locator(".key.deadlock")).ToHaveTextAsync("2 deadlocks");
        await ShootAsync("graph");

        var deadlock = Page.Locator(".world .deadlock").First;
        await deadlock.ClickAsync(new() { Force = true });
        await Expect(Page.Locator(".peek")).ToContainTextAsync("Depth 7, a deadlock");
        await Expect(Page.Locator(".peek")).ToContainTextAsync("holds[6] = ");

        const string Scale = "document.querySelector('.world').transform.baseVal[1].matrix.a";
        var far = await Page.EvaluateAsync<double>(Scale);
        await Page.Mouse.WheelAsync(0, -100);
        await Page.Keyboard.PressAsync("+");
        await Page.WaitForFunctionAsync($"far => {Scale} > 2 * far", far);
        var before = await Page.Locator(".world").GetAttributeAsync("transform");
        await Page.Mouse.DownAsync();
        await Page.Mouse.MoveAsync(600, 300);
        await Page.Mouse.UpAsync();
        await Expect(Page.Locator(".world")).Not.ToHaveAttributeAsync("transform", before!);

        await Button("2 deadlocks").ClickAsync();
        await Link("Open it in the simulator").ClickAsync();
        await ExpectStepAsync(7);
        await Expect(Page.GetByText("None: this is a deadlock")).ToBeVisibleAsync();
    }

    [SkippableFact]
    public async Task A_job_says_why_it_has_no_picture_and_keeps_its_charts()
    {
        using var server = await Server.StartAsync();
        await OpenEditorAsync(server.Url, "philosophers.gvpa");
        await Field("Constant N").FillAsync("3");
        await RunAsync("reduce");
        await Expect(Page.Locator(".key.state")).ToHaveTextAsync("26 states");
        await ShootAsync("small-quotient");

        await Link("Edit and run again").ClickAsync();
        await Field("Constant N").FillAsync("9");
        await Button("Run").ClickAsync();
        await Expect(Page.GetByText("There is no picture: it would have 19,682 states")).ToBeVisibleAsync();

        await Link("Edit and run again").ClickAsync();
        await Field("Constant N").FillAsync("20");
        await Field("Job name").FillAsync("large");
        await RunAsync("explore");
        await Expect(Page.Locator("h1")).ToHaveTextAsync("large");
        static int CountsSeen(JsonNode status) =>
            status["progress"]?["history"]?.AsArray().DistinctBy(sample => (long)sample!["states"]!).Count() ?? 0;
        await server.Box.StatusAsync("large", status => CountsSeen(status) > 3);
        await Button("Cancel").ClickAsync();
        await Expect(Page.Locator(".title .badge")).ToHaveTextAsync("cancelled");
        await Expect(Page.Locator(".chart .curve")).ToHaveCountAsync(3);
        await Expect(Fact("Peak memory")).ToContainTextAsync("B");
        await Button("Show those near the start").ClickAsync();
        await Expect(Page.Locator(".key.unexplored")).ToBeVisibleAsync();
        await ShootAsync("finished");
    }
}
