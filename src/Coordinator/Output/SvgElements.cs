using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace GlobalVars.Coordinator.Output;

/// <summary>What the two kinds of picture share.</summary>
internal static class SvgElements
{
    public const string Ink = "#1f2430";
    public const string EdgeColour = "#69707d";
    public const string OutlineColour = "#2f5fb3";

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    public static XElement Element(string name, params (string Name, object Value)[] attributes)
    {
        static object Rounded(object value) => value is double number ? Math.Round(number, 1) : value;

        return new XElement(
            Svg + name,
            attributes.Select(attribute => new XAttribute(attribute.Name, Rounded(attribute.Value)))
        );
    }

    public static XElement With(this XElement element, params object[] content)
    {
        element.Add(content);
        return element;
    }

    /// <summary>A white sheet, on which text is centred.</summary>
    public static XElement Sheet(double left, double top, double width, double height) =>
        Element(
                "svg",
                ("width", width),
                ("height", height),
                ("viewBox", $"{left:0.#} {top:0.#} {width:0.#} {height:0.#}"),
                ("font-family", "DejaVu Sans Mono, Menlo, Consolas, monospace"),
                ("font-size", 12),
                ("text-anchor", "middle"),
                ("fill", Ink)
            )
            .With(Element("rect", ("x", left), ("y", top), ("width", width), ("height", height), ("fill", "white")));

    /// <summary>The colours of a state's shape.</summary>
    public static (string Name, object Value)[] StyleOf(long state) =>
        [
            ("fill", state == 0 ? "#dbe8ff" : "#f4f6fa"),
            ("stroke", OutlineColour),
            ("stroke-width", state == 0 ? 2.5 : 1),
        ];

    public static void Save(XElement picture, Stream output)
    {
        var settings = new XmlWriterSettings { Encoding = new UTF8Encoding(false), Indent = true };
        using var writer = XmlWriter.Create(output, settings);
        picture.Save(writer);
    }
}
