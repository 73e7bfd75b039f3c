using System.Xml.Linq;
using Microsoft.Msagl.Core.Geometry;
using Microsoft.Msagl.Core.Geometry.Curves;
using Microsoft.Msagl.Core.Layout;
using static GlobalVars.Coordinator.Output.SvgElements;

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

    public static XElement Draw(GeometryGraph graph)
    {
        var box = graph.BoundingBox;
        var sheet = Sheet(box.Left - Margin, -box.Top - Margin, box.Width + (2 * Margin), box.Height + (2 * Margin));
        return sheet.With(graph.Edges.SelectMany(Draw), graph.Nodes.SelectMany((node, state) => Draw(node, state)));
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

    private static IEnumerable<XElement> Draw(Node node, int state)
    {
        var box = node.BoundingBox;
        var outline = Element(
            "rect",
            [
                ("x", box.Left),
                ("y", -box.Top),
                ("width", box.Width),
                ("height", box.Height),
                ("rx", CornerRadius),
                .. StyleOf(state),
            ]
        );
        return [outline, .. Draw((TextBlock)node.UserData, node.Center)];
    }

    private static IEnumerable<XElement> Draw(TextBlock text, Point centre)
    {
        var middleLine = (text.Lines.Length - 1) / 2.0;
        foreach (var (i, line) in text.Lines.Index())
        {
            var baseline = -centre.Y + ((i - middleLine) * TextBlock.LineHeight) + BaselineBelowCentre;
            yield return Element("text", ("x", centre.X), ("y", baseline)).With(line);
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
}
