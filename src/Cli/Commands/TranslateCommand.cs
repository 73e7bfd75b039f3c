using System.CommandLine;
using System.Text;
using GlobalVars.Calculus;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Cli.Commands;

internal static class TranslateCommand
{
    private static readonly Argument<string> Input = new("MODEL")
    {
        Description = "A .gvpa model; - for standard input.",
    };
    private static readonly Option<string> Out = new("--out")
    {
        HelpName = "DIR",
        Description = "The folder for NAME.mcrl2 and each PROP.mcf. It is made if need be.",
        Required = true,
    };

    public static Verb Create() =>
        new(
            "translate",
            "Translate a model and its props to mCRL2.",
            [Input, Out, Flags.Init, Flags.Define, Flags.MaxMemory, .. Flags.Where]
        )
        {
            Run = RunAsync,
            Examples = ["translate examples/traffic-light.gvpa --out mcrl2"],
        };

    private static async Task<int> RunAsync(Invocation run)
    {
        if (run.Text(Out) == GraphFormats.StandardOutput)
            throw new ModelException("translate writes several files, so --out takes a folder");

        var folder = Path.GetFullPath(run.Text(Out)!);
        await using var jobs = JobSource.Open(run);
        var request = new ModelRequest
        {
            Input = JobCommands.InputAt(run, run.Parsed.GetRequiredValue(Input)),
            Defines = run.Defines(),
            Init = run.Text(Flags.Init),
            MaxMemory = run.Limits.MaxMemory,
        };
        var translation = await jobs.TranslateAsync(request);

        MakeFolder(folder);
        var paths = translation.Files.ConvertAll(file => Path.Join(folder, Path.GetFileName(file.Name)));

        // All are checked before the first is written.
        var targets = paths.ConvertAll(run.Outputs.Checked);
        foreach (var (target, file) in targets.Zip(translation.Files))
            await target.WriteAsync(
                stream => stream.WriteAsync(Encoding.UTF8.GetBytes(file.Text)).AsTask(),
                run.Interrupt
            );

        foreach (var warning in translation.Warnings ?? [])
            run.Streams.Error.WriteLine(warning.Show("warning"));

        return new ResultPrinter(run.Streams, run.Style).Print(
            new JobResult
            {
                Status = JobStatus.Done,
                Files = paths,
                Warnings = translation.Warnings,
            }
        );
    }

    private static void MakeFolder(string folder)
    {
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new ModelException($"cannot make the folder {folder}: {OutputFile.Describe(e)}");
        }
    }
}
