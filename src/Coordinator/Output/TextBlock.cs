using System.Text;
using System.Xml;

namespace GlobalVars.Coordinator.Output;

/// <summary>Text in a drawing, broken into lines. It is monospaced, so its size is known without a font.</summary>
internal sealed class TextBlock
{
    public const double LineHeight = 15;
    public const int LineLength = 44;

    private const double CharacterWidth = 7.3;
    private const int MostLines = 8;
    private const int MostWordLength = 200;

    public TextBlock(IEnumerable<string> paragraphs)
    {
        List<string> lines = [.. paragraphs.SelectMany(Wrap)];
        Lines = lines.Count > MostLines ? [.. lines[..(MostLines - 1)], "…"] : [.. lines];
    }

    public string[] Lines { get; }

    public double Width => Lines.Max(line => line.Length) * CharacterWidth;

    public double Height => Lines.Length * LineHeight;

    private static IEnumerable<string> Wrap(string paragraph)
    {
        var line = "";
        foreach (var word in paragraph.Split(' '))
        {
            if (line.Length > 0 && line.Length + word.Length >= LineLength)
            {
                yield return line;
                line = "";
            }

            var shown = string.Concat(word.EnumerateRunes().Take(MostWordLength).Select(FitForXml));
            line = line.Length > 0 ? $"{line} {shown}" : shown;
        }

        yield return line;
    }

    private static Rune FitForXml(Rune rune) =>
        rune.IsBmp && !XmlConvert.IsXmlChar((char)rune.Value) ? Rune.ReplacementChar : rune;
}
