using System.Text;
using System.Xml;
using System.Xml.Linq;
using Microsoft.Msagl.Core.Geometry;
using Microsoft.Msagl.Core.Geometry.Curves;
using Microsoft.Msagl.Core.Layout;

namespace GlobalVars.Coordinator.Output;

/// <summary>
/// A graph that is laid out, as SVG. Its first node is the initial state, and each node and edge has a
/// <see cref="TextBlock"/> as its user data. MSAGL's y axis points up and SVG's down, so every y is negated.
/// </summary>
internal static class SvgPicture
{
    public const double CornerRadius = 8;

    private const double Margin = 24;
    private const double BaselineBelowCentre = 4;
    private const double ArrowheadHalfWidth = 0.4;
    private const int LinesPerOtherCurve = 12;
    private const string EdgeColour = "#69707d";

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    public static void Write(GeometryGraph graph, Stream output)
    {
        var box = graph.BoundingBox;
        var left = box.Left - Margin;
        var top = -box.Top - Margin;
        var width = box.Width + (2 * Margin);
        var height = box.Height + (2 * Margin);
        var picture = Element(
            "svg",
            ("width", width),
            ("height", height),
            ("viewBox", $"{left:0.#} {top:0.#} {width:0.#} {height:0.#}"),
            ("font-family", "DejaVu Sans Mono, Menlo, Consolas, monospace"),
            ("font-size", 12),
            ("text-anchor", "middle"),
            ("fill", "#1f2430")
        );
        picture.Add(Element("rect", ("x", left), ("y", top), ("width", width), ("height", height), ("fill", "white")));
        picture.Add(graph.Edges.SelectMany(Draw));
        picture.Add(
            graph.Nodes.SelectMany(node => Draw(node, node == graph.Nodes[0] ? NodeStyle.Initial : NodeStyle.Other))
        );

        var settings = new XmlWriterSettings { Encoding = new UTF8Encoding(false), Indent = true };
        using var writer = XmlWriter.Create(output, settings);
        picture.Save(writer);
    }

    private static IEnumerable<XElement> Draw(Edge edge)
    {
        var curve = edge.Curve;
        var tip = edge.EdgeGeometry.TargetArrowhead.TipPosition;
        var side = (tip - curve.End).Rotate90Ccw() * ArrowheadHalfWidth;
        var head = $"{At(tip)} {At(curve.End + side)} {At(curve.End - side)}";
        return
        [
            Element("path", ("d", $"M{At(curve.Start)}{PathOf(curve)}"), ("fill", "none"), ("stroke", EdgeColour)),
            Element("polygon", ("points", head), ("fill", EdgeColour)),
            .. Draw((TextBlock)edge.UserData, edge.Label.Center),
        ];
    }

    private static IEnumerable<XElement> Draw(Node node, NodeStyle style)
    {
        var box = node.BoundingBox;
        var outline = Element(
            "rect",
            ("x", box.Left),
            ("y", -box.Top),
            ("width", box.Width),
            ("height", box.Height),
            ("rx", CornerRadius),
            ("fill", style.Fill),
            ("stroke", "#2f5fb3"),
            ("stroke-width", style.StrokeWidth)
        );
        return [outline, .. Draw((TextBlock)node.UserData, node.Center)];
    }

    private static IEnumerable<XElement> Draw(TextBlock text, Point centre)
    {
        var middleLine = (text.Lines.Length - 1) / 2.0;
        foreach (var (i, line) in text.Lines.Index())
        {
            var baseline = -centre.Y + ((i - middleLine) * TextBlock.LineHeight) + BaselineBelowCentre;
            var element = Element("text", ("x", centre.X), ("y", baseline));
            element.Add(line);
            yield return element;
        }
    }

    private static string PathOf(ICurve curve) =>
        curve switch
        {
            Curve parts => string.Concat(parts.Segments.Select(PathOf)),
            CubicBezierSegment bezier => $" C{At(bezier.B(1))} {At(bezier.B(2))} {At(bezier.B(3))}",
            LineSegment line => $" L{At(line.End)}",
            _ => string.Concat(Enumerable.Range(1, LinesPerOtherCurve).Select(i => $" L{At(PointOn(curve, i))}")),
        };

    private static Point PointOn(ICurve curve, int line) =>
        curve[curve.ParStart + ((curve.ParEnd - curve.ParStart) * line / LinesPerOtherCurve)];

    private static string At(Point point) => $"{point.X:0.#},{-point.Y:0.#}";

    private static XElement Element(string name, params (string Name, object Value)[] attributes)
    {
        static object Rounded(object value) => value is double number ? Math.Round(number, 1) : value;

        return new XElement(
            Svg + name,
            attributes.Select(attribute => new XAttribute(attribute.Name, Rounded(attribute.Value)))
        );
    }

    private sealed record NodeStyle(string Fill, double StrokeWidth)
    {
        public static readonly NodeStyle Initial = new("#dbe8ff", 2.5);
        public static readonly NodeStyle Other = new("#f4f6fa", 1);
    }
}
