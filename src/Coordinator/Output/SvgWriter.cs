using System.Text;
using System.Xml;
using System.Xml.Linq;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Formats;
using GlobalVars.Calculus.Spaces;
using Microsoft.Msagl.Core.Geometry;
using Microsoft.Msagl.Core.Geometry.Curves;
using Microsoft.Msagl.Core.Layout;
using Microsoft.Msagl.Layout.Layered;
using static System.FormattableString;

namespace GlobalVars.Coordinator.Output;

/// <summary>Draws a small graph, laid out in layers by MSAGL.</summary>
internal sealed class SvgWriter(Stream output, LabelTable labels) : GraphWriter
{
    public const int MostStates = 300;
    public const int MostTransitions = 1000;

    // The text is monospaced, so its size is known without a font.
    private const double CharWidth = 7.3,
        LineHeight = 15,
        Margin = 24;
    private const int LineLength = 44,
        MostLines = 8;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    private readonly Dictionary<(long Source, long Target), List<string>> _edges = [];
    private string[] _captions = [];

    public override int CaptionedStates => MostStates;

    public static bool Fits(long states, long transitions) => states <= MostStates && transitions <= MostTransitions;

    public override void Begin(long states, long transitions)
    {
        if (!Fits(states, transitions))
            throw new ModelException(
                $"the graph is too large to draw: .svg takes up to {MostStates} states and {MostTransitions} transitions; write .dot or .aut instead"
            );
        _captions = [.. Enumerable.Range(0, (int)states).Select(state => Invariant($"{state}"))];
    }

    public override void Caption(long state, string text) => _captions[state] = text;

    public override void Edge(long source, ulong label, long target)
    {
        _edges.TryAdd((source, target), []);
        _edges[(source, target)].Add(labels.Spell(label));
    }

    public override void End()
    {
        var graph = DeepStack.Run(Arrange);
        var box = graph.BoundingBox;
        var (width, height) = (box.Width + (2 * Margin), box.Height + (2 * Margin));
        var picture = new XElement(
            Svg + "svg",
            Attributes(
                ("width", width),
                ("height", height),
                ("viewBox", Invariant($"{box.Left - Margin:0.#} {-box.Top - Margin:0.#} {width:0.#} {height:0.#}"))
            ),
            Attributes(
                ("font-family", "DejaVu Sans Mono, Menlo, Consolas, monospace"),
                ("font-size", 12),
                ("text-anchor", "middle"),
                ("fill", "#1f2430")
            ),
            Element(
                "rect",
                ("x", box.Left - Margin),
                ("y", -box.Top - Margin),
                ("width", width),
                ("height", height),
                ("fill", "white")
            ),
            graph.Edges.SelectMany(Draw),
            graph.Nodes.SelectMany(Draw)
        );
        using var writer = XmlWriter.Create(
            output,
            new XmlWriterSettings { Encoding = new UTF8Encoding(false), Indent = true }
        );
        picture.Save(writer);
    }

    private static string[] Wrap(IEnumerable<string> paragraphs)
    {
        var lines = new List<string>();
        foreach (var paragraph in paragraphs)
        {
            lines.Add("");
            foreach (var word in paragraph.Split(' '))
            {
                if (lines[^1].Length > 0 && lines[^1].Length + word.Length >= LineLength)
                    lines.Add("");
                lines[^1] +=
                    (lines[^1].Length > 0 ? " " : "")
                    + string.Concat(
                        word.EnumerateRunes()
                            .Take(200)
                            .Select(r => r.IsBmp && !XmlConvert.IsXmlChar((char)r.Value) ? "\uFFFD" : r.ToString())
                    );
            }
        }
        return lines.Count > MostLines ? [.. lines[..(MostLines - 1)], "…"] : [.. lines];
    }

    private static IEnumerable<XAttribute> Attributes(params (string Name, object Value)[] values) =>
        values.Select(v => new XAttribute(v.Name, v.Value is double number ? Math.Round(number, 1) : v.Value));

    private static XElement Element(string name, params (string, object)[] attributes) =>
        new(Svg + name, Attributes(attributes));

    private static IEnumerable<XElement> Text(string[] lines, Point centre) =>
        lines.Select(
            (line, i) =>
                new XElement(
                    Svg + "text",
                    Attributes(("x", centre.X), ("y", -centre.Y + ((i - ((lines.Length - 1) / 2.0)) * LineHeight) + 4)),
                    line
                )
        );

    private static string At(Point p) => Invariant($"{p.X:0.#},{-p.Y:0.#}");

    private static string PathOf(ICurve curve) =>
        curve switch
        {
            Curve parts => string.Concat(parts.Segments.Select(PathOf)),
            CubicBezierSegment b => $" C{At(b.B(1))} {At(b.B(2))} {At(b.B(3))}",
            LineSegment line => $" L{At(line.End)}",
            _ => string.Concat(
                Enumerable
                    .Range(1, 12)
                    .Select(i => $" L{At(curve[curve.ParStart + ((curve.ParEnd - curve.ParStart) * i / 12)])}")
            ),
        };

    private static IEnumerable<XElement> Draw(Edge edge)
    {
        var (curve, tip) = (edge.Curve, edge.EdgeGeometry.TargetArrowhead.TipPosition);
        var side = (tip - curve.End).Rotate90Ccw() * 0.4;
        return
        [
            Element("path", ("d", $"M{At(curve.Start)}{PathOf(curve)}"), ("fill", "none"), ("stroke", "#69707d")),
            Element(
                "polygon",
                ("points", $"{At(tip)} {At(curve.End + side)} {At(curve.End - side)}"),
                ("fill", "#69707d")
            ),
            .. Text((string[])edge.UserData, edge.Label.Center),
        ];
    }

    private static IEnumerable<XElement> Draw(Node node)
    {
        var (state, lines) = ((int, string[]))node.UserData;
        var box = node.BoundingBox;
        return
        [
            Element(
                "rect",
                ("x", box.Left),
                ("y", -box.Top),
                ("width", box.Width),
                ("height", box.Height),
                ("rx", 8),
                ("fill", state == 0 ? "#dbe8ff" : "#f4f6fa"),
                ("stroke", "#2f5fb3"),
                ("stroke-width", state == 0 ? 2.5 : 1)
            ),
            .. Text(lines, node.Center),
        ];
    }

    private GeometryGraph Arrange()
    {
        var graph = new GeometryGraph();
        foreach (var (state, caption) in _captions.Index())
        {
            // A long caption has P and V on lines of their own.
            var valuation = caption.LastIndexOf(" {", StringComparison.Ordinal);
            var lines = Wrap(
                caption.Length > LineLength && valuation > 0
                    ? [caption[..valuation], caption[(valuation + 1)..]]
                    : [caption]
            );
            var outline = CurveFactory.CreateRectangleWithRoundedCorners(
                (lines.Max(l => l.Length) * CharWidth) + 24,
                (lines.Length * LineHeight) + 14,
                8,
                8,
                default
            );
            graph.Nodes.Add(new Node(outline, (state, lines)));
        }
        var outgoing = _edges.ToLookup(e => e.Key.Source);
        // Layering reverses the edges that close a cycle in the order it meets them, so they go in from the initial state out.
        var (order, seen) = (new List<long> { 0 }, new HashSet<long> { 0 });
        for (var i = 0; i < order.Count; i++)
        {
            foreach (var ((source, target), spellings) in outgoing[order[i]])
            {
                if (seen.Add(target))
                    order.Add(target);
                var lines = Wrap(spellings);
                var edge = new Edge(graph.Nodes[(int)source], graph.Nodes[(int)target]) { UserData = lines };
                edge.Label = new Label((lines.Max(l => l.Length) * CharWidth) + 6, lines.Length * LineHeight, edge);
                edge.EdgeGeometry.TargetArrowhead = new Arrowhead { Length = 9 };
                graph.Edges.Add(edge);
            }
        }
        new LayeredLayout(graph, new SugiyamaLayoutSettings { LayerSeparation = 26, NodeSeparation = 22 }).Run();
        graph.UpdateBoundingBox();
        return graph;
    }
}
