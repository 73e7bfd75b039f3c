using System.Diagnostics;
using GlobalVars.Calculus;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Output;

internal enum GraphFormat
{
    Aut,
    Dot,
    Svg,
}

internal static class GraphFormats
{
    /// <summary>The format that an output file's name asks for.</summary>
    public static GraphFormat? Of(string? path) =>
        Path.GetExtension(path)?.ToUpperInvariant() switch
        {
            null => null,
            ".AUT" => GraphFormat.Aut,
            ".DOT" => GraphFormat.Dot,
            ".SVG" => GraphFormat.Svg,
            _ => throw new ModelException($"--out {path}: the name must end in .aut, .dot or .svg"),
        };

    /// <summary>A job's output may be given another name later, but not another format.</summary>
    public static void CheckSame(string? original, string path)
    {
        if (Of(path) == Of(original))
            return;

        var why = original is null
            ? "the job was started without --out"
            : $"the job writes a {Path.GetExtension(original)} file";
        throw new ModelException($"--out {path}: {why}");
    }

    public static GraphWriter Writer(GraphFormat format, Stream output, LabelTable labels) =>
        format switch
        {
            GraphFormat.Aut => new AutWriter(output, labels),
            GraphFormat.Dot => new DotWriter(output, labels),
            GraphFormat.Svg => new SvgWriter(output, labels),
            _ => throw new UnreachableException(),
        };
}
