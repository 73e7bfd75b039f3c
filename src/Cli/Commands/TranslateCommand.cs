using System.CommandLine;
using System.Text;
using GlobalVars.Calculus;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Output;

namespace GlobalVars.Cli.Commands;

internal static class TranslateCommand
{
    private static readonly Argument<string> Model = new("MODEL") { Description = "A .gvpa model." };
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
            RunAsync,
            ["translate examples/traffic-light.gvpa --out mcrl2"],
            [Model, Out, Flags.Init, Flags.Define, .. Flags.Where]
        );

    private static async Task<int> RunAsync(Invocation run)
    {
        var folder = Path.GetFullPath(run.Text(Out)!);
        await using var jobs = run.Jobs();
        var translation = await jobs.TranslateAsync(
            new ModelRequest
            {
                Input = JobCommands.Read(run.Parsed.GetRequiredValue(Model)),
                Defines = JobCommands.Defines(run),
                Init = run.Text(Flags.Init),
            }
        );
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new ModelException($"cannot make the folder {folder}: {OutputFile.Describe(e)}");
        }
        var paths = translation.Files.ConvertAll(file => Path.Join(folder, Path.GetFileName(file.Name)));
        foreach (var (target, file) in paths.ConvertAll(OutputFile.Checked).Zip(translation.Files))
            await target.WriteAsync(stream => stream.WriteAsync(Encoding.UTF8.GetBytes(file.Text)).AsTask());
        return new ResultPrinter(run.Streams, run.Json).Print(new JobResult { Status = JobStatus.Done, Files = paths });
    }
}
