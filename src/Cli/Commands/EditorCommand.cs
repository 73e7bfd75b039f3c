using System.CommandLine;

namespace GlobalVars.Cli.Commands;

internal static class EditorCommand
{
    private static readonly Option<bool> Stdio = new("--stdio")
    {
        Description = "Changes nothing. Some editors pass it.",
    };

    public static Verb Create() =>
        new("lsp", "Run the language server for an editor, on standard input and output.", [Stdio])
        {
            Run = run => LanguageServer.Server.RunAsync(run.Streams.OpenIn(), run.Streams.OpenOut(), run.Interrupt),
            Examples = ["lsp"],
        };
}
