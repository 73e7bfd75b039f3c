using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;
using GlobalVars.Cli.Hosting;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Results;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Journals;

namespace GlobalVars.Cli.Commands;

/// <summary>
/// Parses the command line, runs the command, and turns every failure into a message and an exit code.
/// </summary>
internal static class Root
{
    private const int VerbsWithExampleInOverview = 7;

    // Made once, since the options are shared and remember every command that they are added to.
    private static readonly RootCommand Commands = CreateCommands();

    public static async Task<int> RunAsync(
        string[] args,
        Streams streams,
        Func<string, string?> environment,
        CancellationToken interrupt
    )
    {
        try
        {
            return await RunCommandAsync(args, streams, environment, interrupt);
        }
        catch (StandardOutputException e)
        {
            await streams.Error.WriteLineAsync($"error: {e.Message}");
            return ExitCodes.Incomplete;
        }
    }

    private static async Task<int> RunCommandAsync(
        string[] args,
        Streams streams,
        Func<string, string?> environment,
        CancellationToken interrupt
    )
    {
        try
        {
            var parsed = Parse(args);
            var isHelpOrVersion = parsed.Action is not (null or ParseErrorAction);
            if (isHelpOrVersion)
                return ShowHelp(parsed, streams);

            CheckSyntax(parsed);
            var verb = (Verb)parsed.CommandResult.Command;
            return await verb.Run(new Invocation(parsed, streams, environment, interrupt));
        }
        catch (Exception e) when (e is not StandardOutputException)
        {
            // The command line may be what is wrong, so its parse is not asked.
            var style = args.Contains(Flags.Json.Name) ? OutputStyle.Json : OutputStyle.Text;
            return new ResultPrinter(streams, style).Print(ResultOf(e));
        }
    }

    private static RootCommand CreateCommands()
    {
        var root = new RootCommand("A distributed model checker for a process algebra with global variables.");
        root.Directives.Clear();

        Verb[] verbs =
        [
            .. JobCommands.All(),
            ReplayCommand.Create(),
            TranslateCommand.Create(),
            .. ManageCommands.All(),
            .. NodeCommands.All(),
            EditorCommand.Create(),
        ];
        foreach (var verb in verbs)
            root.Subcommands.Add(verb);

        return root;
    }

    private static ParseResult Parse(string[] args)
    {
        var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false };
        string[] words = args switch
        {
            [] or ["help"] or ["help", "help"] => ["--help"],
            ["help", var name, ..] when Commands.Subcommands.Any(verb => verb.Name == name) => [name, "--help"],

            // That reports the command as unknown.
            ["help", .. var rest] => rest,
            _ => [.. args.SelectMany(SplitDefine)],
        };
        return Commands.Parse(words, configuration);
    }

    // -DN=5, as compilers take it.
    private static string[] SplitDefine(string argument)
    {
        var isJoined = argument is ['-', 'D', not ('=' or ':'), ..] && argument.Contains('=', StringComparison.Ordinal);
        return isJoined ? ["-D", argument[2..]] : [argument];
    }

    private static JobResult ResultOf(Exception e) =>
        e switch
        {
            ApiException refusal => refusal.Result,
            ModelException wrong => new JobResult { Status = JobStatus.Failed, Error = JobError.From(wrong) },
            MemoryLimitException limit => JobResult.Of(limit),
            RefusedException or LimitException => new JobResult
            {
                Status = JobStatus.Failed,
                Error = new JobError(e.Message),
            },
            _ => new JobResult { Status = JobStatus.Incomplete, Error = new JobError(MessageOf(e)) },
        };

    private static string MessageOf(Exception e) =>
        e switch
        {
            OperationCanceledException => "interrupted",
            OutOfMemoryException => "the process is out of memory",
            StoreException or DamageException or ConflictException => e.Message,
            ClusterUnreachableException or IOException or InvalidDataException => e.Message,
            _ => $"internal error: {e.GetType().Name}: {e.Message}",
        };

    private static int ShowHelp(ParseResult parsed, Streams streams)
    {
        var code = parsed.Invoke(new InvocationConfiguration { Output = streams.Out, Error = streams.Error });
        if (parsed.Action is HelpAction)
        {
            var lines = ExamplesOf(parsed.CommandResult.Command).Select(example => $"  gvc {example}\n");
            streams.Out.WriteLine($"Examples:\n{string.Concat(lines)}");
        }

        streams.Out.Flush();
        return code;
    }

    private static IEnumerable<string> ExamplesOf(Command command) =>
        command is Verb verb
            ? verb.Examples
            : command.Subcommands.OfType<Verb>().Take(VerbsWithExampleInOverview).Select(each => each.Examples[0]);

    private static void CheckSyntax(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var seeHelp = command is Verb ? $"; see 'gvc {command.Name} --help'" : "; see 'gvc --help'";
        if (FirstUnknownWord(parsed) is { } unknown)
        {
            var name = unknown.Split('=')[0];
            var isOption = name.StartsWith('-');
            var known = isOption
                ? command.Options.Select(option => option.Name)
                : command.Subcommands.Select(verb => verb.Name);
            var hint = Spelling.Suggest(name, known);
            throw new ModelException(
                $"unknown {(isOption ? "option" : "command")} '{name}'{(hint.Length > 0 ? hint : seeHelp)}"
            );
        }

        if (parsed.Errors.Count > 0)
            throw new ModelException(parsed.Errors[0].Message.TrimEnd('.') + seeHelp);
    }

    // The parser would take a misspelt option for the name of an input.
    private static string? FirstUnknownWord(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        bool IsLoose(Token token) =>
            parsed.UnmatchedTokens.Contains(token.Value)
            || command.Arguments.Any(argument => parsed.GetResult(argument)?.Tokens.Contains(token) == true);

        var loose = parsed.Tokens.Where(IsLoose).Select(token => token.Value);
        return loose.FirstOrDefault(word => word is ['-', _, ..] || command is not Verb);
    }
}
