using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Text;
using GlobalVars.Cli.Hosting;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Protocol.Store;

namespace GlobalVars.Cli.Commands;

/// <summary>A command with what it does and the examples that its help ends in.</summary>
internal sealed class Verb : Command
{
    public Verb(
        string name,
        string description,
        Func<Invocation, Task<int>> run,
        string[] examples,
        params Symbol[] parameters
    )
        : base(name, description)
    {
        (Run, Examples) = (run, examples);
        foreach (var argument in parameters.OfType<Argument>())
            Arguments.Add(argument);
        foreach (var option in parameters.OfType<Option>())
            Options.Add(option);
    }

    public Func<Invocation, Task<int>> Run { get; }

    public string[] Examples { get; }
}

/// <summary>Parses the command line, runs the command, and turns every failure into a message and an exit code.</summary>
internal static class Root
{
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
            return 3;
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
            var parsed = Commands.Parse(
                args.Length == 0 ? ["--help"] : [.. args.SelectMany(SplitDefine)],
                new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false }
            );
            if (parsed.Action is not (null or ParseErrorAction))
                return Help(parsed, streams);
            CheckSyntax(parsed);
            return await ((Verb)parsed.CommandResult.Command).Run(
                new Invocation(parsed, streams, environment, interrupt)
            );
        }
        catch (Exception e) when (e is not StandardOutputException)
        {
            return new ResultPrinter(streams, args.Contains("--json")).Print(Explain(e));
        }
    }

    private static RootCommand CreateCommands()
    {
        var root = new RootCommand("A distributed model checker for a process algebra with global variables.");
        root.Directives.Clear();
        foreach (
            var verb in JobCommands
                .All()
                .Append(TranslateCommand.Create())
                .Concat(ManageCommands.All())
                .Concat(NodeCommands.All())
        )
            root.Subcommands.Add(verb);
        return root;
    }

    // -DN=5, as compilers take it.
    private static string[] SplitDefine(string argument) =>
        argument is ['-', 'D', var first, ..]
        && first is not ('=' or ':')
        && argument.Contains('=', StringComparison.Ordinal)
            ? ["-D", argument[2..]]
            : [argument];

    private static JobResult Explain(Exception e) =>
        e switch
        {
            ApiException refusal => refusal.Result,
            ModelException wrong => new JobResult { Status = JobStatus.Failed, Error = JobError.From(wrong) },
            RefusedException or LimitException => new JobResult
            {
                Status = JobStatus.Failed,
                Error = new JobError(e.Message),
            },
            _ => new JobResult
            {
                Status = JobStatus.Incomplete,
                Error = new JobError(
                    e switch
                    {
                        OperationCanceledException => "interrupted",
                        OutOfMemoryException => "the process is out of memory",
                        StoreException
                        or DamageException
                        or ConflictException
                        or UnreachableException
                        or IOException
                        or InvalidDataException => e.Message,
                        _ => $"internal error: {e.GetType().Name}: {e.Message}",
                    }
                ),
            },
        };

    private static int Help(ParseResult parsed, Streams streams)
    {
        var code = parsed.Invoke(new InvocationConfiguration { Output = streams.Out, Error = streams.Error });
        var command = parsed.CommandResult.Command;
        var examples = command is Verb verb
            ? verb.Examples
            : command.Subcommands.OfType<Verb>().Take(5).Select(v => v.Examples[0]);
        if (parsed.Action is HelpAction)
            streams.Out.WriteLine($"Examples:\n{string.Concat(examples.Select(e => $"  gvc {e}\n"))}");
        streams.Out.Flush();
        return code;
    }

    private static void CheckSyntax(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var help = $"; see 'gvc {(command is Verb ? command.Name + " " : "")}--help'";
        // The parser would take a misspelt option for the name of an input.
        var arguments = parsed.Tokens.Where(t =>
            parsed.UnmatchedTokens.Contains(t.Value)
            || command.Arguments.Any(a => parsed.GetResult(a)?.Tokens.Contains(t) == true)
        );
        if (arguments.Select(t => t.Value).FirstOrDefault(t => t.StartsWith('-') || command is not Verb) is { } unknown)
        {
            var (kind, known) = unknown.StartsWith('-')
                ? ("option", command.Options.Select(o => o.Name))
                : ("command", command.Subcommands.Select(c => c.Name));
            var hint = Spelling.Suggest(unknown.Split('=')[0], known);
            throw new ModelException($"unknown {kind} '{unknown.Split('=')[0]}'{(hint.Length > 0 ? hint : help)}");
        }
        if (parsed.Errors.Count > 0)
            throw new ModelException(parsed.Errors[0].Message.TrimEnd('.') + help);
    }
}
