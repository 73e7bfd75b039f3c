using System.Diagnostics;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Output;

internal enum GraphFormat
{
    Aut,
    Dot,
    Svg,
    Json,
}

internal static class GraphFormats
{
    /// <summary>The output's name for standard output.</summary>
    public const string StandardOutput = "-";

    /// <summary>
    /// The format that an output's name asks for. One without an ending, as a pipe's, gets <c>.aut</c>.
    /// </summary>
    public static GraphFormat? Of(string? path) => path is null ? null : ByEnding(path) ?? throw WrongEnding(path);

    public static ModelException WrongEnding(string path) =>
        new(
            $"--out {path}: the name must end in .aut, .dot or .svg, or in .json for a small graph, with or without .gz"
        );

    /// <summary>Whether the two names ask for the same bytes.</summary>
    public static bool AreAlike(string? original, string path) =>
        original is not null
        && ByEnding(path) == ByEnding(original)
        && FileNames.IsGzip(path) == FileNames.IsGzip(original);

    /// <param name="autTau">How an <c>.aut</c> file spells the silent step. Null for the usual way.</param>
    public static GraphWriter Writer(GraphFormat format, Stream output, LabelTable labels, string? autTau = null) =>
        format switch
        {
            GraphFormat.Aut => new AutWriter(output, labels, autTau),
            GraphFormat.Dot => new DotWriter(output, labels),
            GraphFormat.Svg => new SvgWriter(output, labels),
            GraphFormat.Json => new JsonGraphWriter(output, labels),
            _ => throw new UnreachableException(),
        };

    private static GraphFormat? ByEnding(string path) =>
        Path.GetExtension(FileNames.WithoutGzip(path)).ToUpperInvariant() switch
        {
            ".AUT" or "" => GraphFormat.Aut,
            ".DOT" => GraphFormat.Dot,
            ".SVG" => GraphFormat.Svg,
            ".JSON" => GraphFormat.Json,
            _ => null,
        };
}
