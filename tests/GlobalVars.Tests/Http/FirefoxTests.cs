namespace GlobalVars.Tests.Http;

[Trait("Speed", "Slow")]
public sealed class FirefoxTests
{
    // As WebDriver spells them.
    private const string End = "\uE010";
    private const string ArrowUp = "\uE013";

    [SkippableFact]
    public async Task Edit_run_read_the_counterexample_branch_off_and_edit_again()
    {
        using var server = await Server.StartAsync();
        using var firefox = await Firefox.StartAsync(server.Box);
        await firefox.GoAsync($"{server.Url}#/new");
        await firefox.SeesAsync(".copy .is-keyword", "prop");
        await firefox.ClickAsync("textarea.formula");
        await firefox.TypeAsync("[true*] !locked");
        await firefox.ClickAsync("button.primary", "Run");

        await firefox.SeesAsync(".title .badge", "2 of 2 fail");
        await firefox.SeesAsync(".because", "locked is true: locked = true");
        await firefox.SeesAsync(".world .trace");
        await firefox.ClickAsync("a", "Step through it");
        await firefox.SeesAsync(".choice");
        await firefox.TypeAsync(End + ArrowUp);
        await firefox.SeesAsync(".panel:has([aria-busy=false]) h2", "State after step 5");

        await firefox.ClickAsync(".choice", "leave(0)");
        await firefox.SeesAsync("h1", "Your branch");
        await firefox.ClickAsync("a.button", "Edit and run again");
        await firefox.SeesAsync(".copy", "Wait until the lock is free");
        Assert.Empty(firefox.Errors);
    }
}
