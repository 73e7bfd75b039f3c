using GlobalVars.Calculus;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Output;

namespace GlobalVars.Cli.Hosting;

/// <summary>Makes the targets for a command's <c>--out</c>.</summary>
internal sealed class Outputs(Streams streams, OutputStyle style)
{
    /// <summary>The name by which a job knows its output, whatever folder it is later resumed in.</summary>
    public static string NameOf(string path) =>
        path is GraphFormats.StandardOutput or "/dev/stdout" or "/dev/fd/1"
            ? GraphFormats.StandardOutput
            : Path.GetFullPath(path);

    /// <summary>Finds out now, as far as that can be, whether the target can be written.</summary>
    /// <param name="name">From <see cref="NameOf"/>.</param>
    public IOutputTarget Checked(string name)
    {
        if (name != GraphFormats.StandardOutput)
            return FileStatus.IsSpecial(name) ? OutputPipe.At(name) : OutputFile.Checked(name);
        if (style == OutputStyle.Json)
            throw new ModelException("the output and --json cannot both go to standard output; name a file with --out");

        streams.IsOutTaken = true;
        return new OutputPipe("to standard output", streams.OpenOut);
    }
}
