using System.Text.RegularExpressions;
using static Microsoft.Playwright.Assertions;

namespace GlobalVars.Tests.Http;

/// <summary>Writing a model in the dashboard, and running it again and again.</summary>
[Trait("Speed", "Slow")]
public sealed class EditorPageTests : BrowserTests
{
    private const string Model = """
        % 😀 <b>A server</b> that may drop a request.
        const N = 2;
        var waiting: Bool = false;
        act ask(0..N-1), take(0..N-1), request(0..N-1), drop, answer;
        comm ask | take -> request;
        proc Client(i: 0..N-1) = ask(i).Client(i);
        proc Server = sum i: 0..N-1 . take(i).assign(waiting, true).Busy;
        proc Busy = drop.tau.Busy + answer { waiting := false }.Server;
        init encap({ask, take}, Server || par i: 0..N-1 . Client(i));
        prop answered = [true*.request] happens(answer);
        prop idle_at_first = !waiting;
        """;

    [SkippableFact]
    public async Task Edit_run_read_a_lasso_branch_off_go_back_and_run_again_with_nothing_retyped()
    {
        using var server = await Server.StartAsync();
        await OpenEditorAsync(server.Url);
        await Field("Model").FillAsync(Model.Replace("drop.tau", "dorp.tau", StringComparison.Ordinal));
        await Expect(Page.Locator(".has-error")).ToHaveTextAsync("dorp");
        await Expect(Page.Locator(".copy .is-process").First).ToHaveTextAsync("Client");
        await ShootAsync("editor");

        await Page.Locator(".problem").ClickAsync();
        await Page.Keyboard.TypeAsync("drop");
        await Expect(Page.Locator(".problem")).ToHaveCountAsync(0);
        await Field("Constant N").FillAsync("3");
        await Field("idle_at_first").UncheckAsync();
        await Field("Another formula").FillAsync("<true*> waiting");
        await Field("Job name").FillAsync("mine");
        await Field("Model").PressAsync("Control+Enter");

        await Expect(Page.Locator(".title .badge.bad")).ToHaveTextAsync("1 of 2 fails");
        await Expect(Page.Locator(".verdict .formula")).ToHaveTextAsync("[true*.request] happens(answer)");
        await Expect(Page.Locator(".listing")).ToContainTextAsync("<b>A server</b>");
        await Expect(Page.Locator("mark", new() { HasText = "N = 3" })).ToBeVisibleAsync();
        await Expect(Page.Locator(".world .trace")).ToBeAttachedAsync();
        await ShootAsync("job");

        await Link("Step through it").First.ClickAsync();
        await Expect(Page.Locator(".names span")).ToHaveTextAsync(["Server", "Client(0)", "Client(1)", "Client(2)"]);
        await Expect(Page.Locator(".step:has(.handshake) code")).ToHaveTextAsync("request(0)");
        await Expect(Page.Locator(".loop .step code")).ToHaveTextAsync(["drop", "tau"]);
        await Page.Locator("[data-step='2']").ClickAsync();
        await ExpectStepAsync(2);
        await Expect(Page.Locator(".panel .valuation mark")).ToHaveTextAsync("waiting = true");
        await Expect(Page.Locator(".source-line")).ToContainTextAsync("7proc Server = sum");

        await Expect(Page.Locator(".source-line u")).ToHaveTextAsync("assign(waiting, true)");

        await Button("To the loop").ClickAsync();
        foreach (var step in new[] { 4, 3, 4 })
        {
            await Page.Keyboard.PressAsync("ArrowDown");
            await ExpectStepAsync(step);
        }

        await Page.ReloadAsync();
        await ExpectStepAsync(4);
        await ShootAsync("trace");

        await Choice("answer").ClickAsync();
        await Choice("request(2)").ClickAsync();
        await ExpectStepAsync(6);
        await Page.ReloadAsync();
        await Expect(Page.Locator(".branched code")).ToHaveTextAsync(["answer", "request(2)"]);
        await ShootAsync("branch");

        await Page.GoBackAsync();
        await ExpectStepAsync(4);
        await Expect(Page.Locator(".loop")).ToBeVisibleAsync();

        await Link("Edit and run again").ClickAsync();
        await ExpectAllAsTypedAsync();
        await Expect(Page.Locator(".notice")).ToHaveCountAsync(0);
        await Page.Keyboard.PressAsync("Control+Enter");
        await Expect(Page.Locator("h1")).ToHaveTextAsync("mine-2");
        await Expect(Page.Locator(".title .badge.bad")).ToHaveTextAsync("1 of 2 fails");

        await GoAsync("New job");
        await ExpectAllAsTypedAsync();
    }

    [SkippableFact]
    public async Task No_text_is_lost_to_an_example_a_reload_a_job_or_another_tab()
    {
        using var server = await Server.StartAsync();
        string[] request =
        [
            "compare",
            Repository.Example("counter"),
            Repository.Example("hanoi"),
            "--equivalence",
            "strong",
            "-D",
            "N=2",
            "--shards",
            "3",
            "--job",
            "two",
        ];
        (await server.Box.RunAsync(request)).Exits(1);

        await OpenEditorAsync(server.Url);
        await Field("Model").FillAsync("act first;");
        await Field("Example").SelectOptionAsync("peterson.gvpa");
        await Expect(Field("Model")).ToHaveValueAsync(File.ReadAllText(Repository.Example("peterson")));
        await ShootAsync("put-aside");
        await Button("Bring it back").ClickAsync();
        await Page.ReloadAsync();
        await Expect(Field("Model")).ToHaveValueAsync("act first;");

        var other = await Page.Context.NewPageAsync();
        await other.GotoAsync($"{server.Url}#/new");
        await Expect(other.GetByLabel("Model", new() { Exact = true })).ToHaveValueAsync("act first;");
        await other.GetByLabel("Model", new() { Exact = true }).FillAsync("act first, there;");
        await other.CloseAsync();
        await Page.WaitForFunctionAsync("() => Object.values(localStorage).some(draft => draft.includes('there'))");
        await Field("Model").FillAsync("act first, here;");

        // A job from the command line comes with all that it was given.
        await Page.GotoAsync($"{server.Url}#/job/two");
        await Link("Edit and run again").ClickAsync();
        await Expect(Field("Constant N")).ToHaveValueAsync("2");
        await Button("Run").ClickAsync();
        await Expect(Page.GetByText("Left counter.gvpa right hanoi.gvpa")).ToBeVisibleAsync();
        await Expect(Fact("Shards")).ToHaveTextAsync("3");

        await GoAsync("New job");
        await Page.GetByText("Earlier texts (2)").ClickAsync();
        await Button("Open").Last.ClickAsync();
        await Expect(Field("Model")).ToHaveValueAsync("act first, there;");
        await Button("Open").ClickAsync();
        await Expect(Field("Model")).ToHaveValueAsync("act first, here;");
    }

    [SkippableFact]
    public async Task A_model_of_several_files_is_edited_run_and_opened_again()
    {
        using var server = await Server.StartAsync();
        await OpenEditorAsync(server.Url, "probe-ring.gvpa");
        var nodes = File.ReadAllText(Repository.Example("nodes"));

        await Button("nodes.gvpa").ClickAsync();
        await Expect(Field("Model")).ToHaveValueAsync(nodes);
        await Field("Model").FillAsync(nodes + "import \"part-1.gvpa\";");
        await Expect(Page.Locator(".problem")).ToContainTextAsync("Line 6: cannot import");
        await Button("probe-ring.gvpa").ClickAsync();
        await Expect(Page.Locator(".problem")).ToContainTextAsync("Line 4: nodes.gvpa, line 6: cannot import");
        await Button("New file").ClickAsync();
        await Field("Model").FillAsync("const EXTRA = 7;");
        await Expect(Field("Constant EXTRA")).ToBeVisibleAsync();
        await ShootAsync("several-files");

        await Field("Constant CARELESS").FillAsync("1");
        await Button("Run").ClickAsync();
        await Expect(Page.Locator(".listing")).ToHaveCountAsync(4);
        await Expect(Page.Locator(".title .badge.bad")).ToBeVisibleAsync();
        await ShootAsync("several-files-job");
        await Link("Step through it").First.ClickAsync();
        await Expect(Page.Locator(".panel .valuation")).ToContainTextAsync("busy[0]");
        await ShootAsync("several-starts");

        await Link("Edit and run again").ClickAsync();

        // The job's files replace the editor's, which stand in another order.
        await Expect(Page.Locator(".tab").Last).ToHaveTextAsync("termination.gvpa");
        await Button("part-1.gvpa").ClickAsync();
        await Expect(Field("Model")).ToHaveValueAsync("const EXTRA = 7;");
    }

    [SkippableFact]
    public async Task An_error_far_down_a_long_text_is_underlined_at_its_place()
    {
        using var server = await Server.StartAsync();
        await OpenEditorAsync(server.Url);
        var equations = string.Concat(
            Enumerable.Range(0, 3000).Select(i => $"proc P{i} = tau.P{(i + 1) % 3000}; % 😀\r\n")
        );
        await Page.Locator("input[type=file]")
            .First.SetInputFilesAsync(server.Box.Write("long.gvpa", equations + "init P0 || Wrong;"));

        await Page.GetByText("Line 3001: unknown action or process 'Wrong'").ClickAsync();
        await Expect(Page.Locator(".has-error")).ToHaveTextAsync("Wrong");
        await Expect(Page.Locator(".has-error")).ToBeInViewportAsync();
        await ShootAsync("long-text");
        await Page.Keyboard.TypeAsync("P1");
        await Expect(Page.Locator(".copy")).ToContainTextAsync("init P0 || P1;");
        await Expect(Page.Locator(".problem")).ToHaveCountAsync(0);
    }

    [SkippableFact]
    public async Task An_error_names_its_field_and_no_option_of_the_command_line()
    {
        using var server = await Server.StartAsync();
        await OpenEditorAsync(server.Url, "philosophers.gvpa");
        foreach (
            var (field, wrong) in new[] { ("Another formula", "<eat>"), ("Constant N", "true"), ("Job name", "a/b") }
        )
        {
            await Field(field).First.FillAsync(wrong);
            await Button("Run").ClickAsync();
            await Expect(Page.Locator(".faults")).ToContainTextAsync($"“{field}”: ");
            await Expect(Field(field).First).ToHaveAttributeAsync("aria-invalid", "true");
            await Expect(Page.Locator(".faults")).Not.ToContainTextAsync(new Regex("--|-D"));
            await ShootAsync($"wrong-{field[..3]}");
            await Field(field).First.FillAsync("");
        }
    }

    private async Task ExpectAllAsTypedAsync()
    {
        await Expect(Field("Model")).ToHaveValueAsync(Model);
        await Expect(Field("Constant N")).ToHaveValueAsync("3");
        await Expect(Field("idle_at_first")).Not.ToBeCheckedAsync();
        await Expect(Field("Another formula").First).ToHaveValueAsync("<true*> waiting");
        await Expect(Field("Job name")).ToHaveValueAsync("mine");
    }
}
