using System.Numerics;
using System.Xml.Linq;
using static GlobalVars.Coordinator.Output.SvgElements;

namespace GlobalVars.Coordinator.Output;

/// <summary>
/// Draws a graph that is too dense to show its text in place. States are numbered discs, in rows by depth. A key below
/// says what each is and lists its steps, and so does pointing at a disc or an arrow.
/// </summary>
internal sealed class SvgOverview
{
    private const int MostInRow = 48;
    private const double Radius = 14;
    private const double DiscsApart = 42;
    private const double Margin = 40;
    private const double BaselineBelowCentre = 4;

    // Rows with many arrows between them are further apart.
    private const double LeastRowGap = 56;
    private const double RowGapPerState = 3;

    // How far an arrow that does not lead down bows out, as a part of its length. Opposite ones bow to opposite sides.
    private const double Bow = 0.12;
    private const string BackColour = "#c9822b";

    private const double KeyColumnWidth = 400;
    private const double KeyNumberWidth = 36;
    private const int FewestKeyColumns = 3;

    private const string Highlights = ".arrow:hover{stroke:#d1242f;stroke-width:3;opacity:1}";

    private readonly SmallGraph _graph;
    private readonly ILookup<int, Arrow> _outgoing;
    private readonly double _width;
    private readonly double _graphHeight;

    // By state.
    private readonly Vector2[] _centres;
    private readonly int[] _numbers;

    // In the order of their numbers, which is that of reading.
    private readonly List<int> _states = [];

    public SvgOverview(SmallGraph graph)
    {
        _graph = graph;
        _outgoing = graph.Arrows.ToLookup(arrow => arrow.Source);
        _centres = new Vector2[graph.Captions.Length];
        _numbers = new int[graph.Captions.Length];

        var rows = DepthRows.Of(graph, MostInRow);
        _width = Math.Max(FewestKeyColumns * KeyColumnWidth, rows.Max(row => row.Length) * DiscsApart);
        foreach (var row in rows)
        {
            _graphHeight += LeastRowGap + (RowGapPerState * row.Length);
            foreach (var (i, state) in row.Index())
            {
                _centres[state] = new Vector2((float)((i + 0.5) * _width / row.Length), (float)_graphHeight);
                _numbers[state] = _states.Count;
                _states.Add(state);
            }
        }
    }

    public XElement Draw()
    {
        var key = DrawKey(top: _graphHeight + (2 * Margin), out var bottom);
        return Sheet(-Margin, 0, _width + (2 * Margin), bottom + Margin)
            .With(
                Element("style").With(Highlights),
                Arrowhead("down", EdgeColour),
                Arrowhead("back", BackColour),
                Element("g", ("fill", "none")).With(_graph.Arrows.Select(Draw)),
                _states.Select(DrawDisc),
                key
            );
    }

    private static XElement Arrowhead(string id, string colour) =>
        Element(
                "marker",
                ("id", id),
                ("markerUnits", "userSpaceOnUse"),
                ("markerWidth", 8),
                ("markerHeight", 6),
                ("refX", 8),
                ("refY", 3),
                ("orient", "auto")
            )
            .With(Element("path", ("d", "M0,0 L8,3 L0,6 z"), ("fill", colour)));

    private static string At(Vector2 point) => $"{point.X:0.#},{point.Y:0.#}";

    private static Vector2 OnRim(Vector2 centre, Vector2 towards) =>
        centre + (Vector2.Normalize(towards - centre) * (float)Radius);

    private static string LoopAt(Vector2 centre)
    {
        var left = centre + (new Vector2(-2, -3) * (float)Radius);
        var right = centre + (new Vector2(2, -3) * (float)Radius);
        return $"M{At(OnRim(centre, left))} C{At(left)} {At(right)} {At(OnRim(centre, right))}";
    }

    private static string Curve(Vector2 from, Vector2 to, double bow)
    {
        var along = to - from;
        var control = ((from + to) / 2) + (new Vector2(along.Y, -along.X) * (float)bow);
        return $"M{At(OnRim(from, control))} Q{At(control)} {At(OnRim(to, control))}";
    }

    private static XElement Tooltip(IEnumerable<string> lines) => Element("title").With(string.Join('\n', lines));

    private XElement Draw(Arrow arrow)
    {
        var from = _centres[arrow.Source];
        var to = _centres[arrow.Target];
        var leadsDown = _graph.Depths[arrow.Target] > _graph.Depths[arrow.Source];
        return Element(
                "path",
                ("class", "arrow"),
                ("d", arrow.Source == arrow.Target ? LoopAt(from) : Curve(from, to, leadsDown ? 0 : Bow)),
                ("stroke", leadsDown ? EdgeColour : BackColour),
                ("opacity", leadsDown ? 0.6 : 0.4),
                ("marker-end", leadsDown ? "url(#down)" : "url(#back)")
            )
            .With(Tooltip(StepsOf(arrow)));
    }

    private XElement DrawDisc(int state)
    {
        var centre = _centres[state];
        var disc = Element(
            "circle",
            [("cx", (double)centre.X), ("cy", (double)centre.Y), ("r", Radius), .. StyleOf(state)]
        );
        var number = Element("text", ("x", (double)centre.X), ("y", centre.Y + BaselineBelowCentre))
            .With(_numbers[state]);
        return Element("g").With(Tooltip(_graph.TextOf(state).Lines), disc, number);
    }

    private IEnumerable<string> StepsOf(Arrow arrow) =>
        arrow.Labels.SelectMany(label => new TextBlock([$"{label} → {_numbers[arrow.Target]}"]).Lines);

    private XElement DrawKey(double top, out double bottom)
    {
        var key = Element("g", ("text-anchor", "start"));
        bottom = top;
        foreach (var row in _states.Chunk((int)(_width / KeyColumnWidth)))
        {
            var rowTop = bottom;
            foreach (var (column, state) in row.Index())
                bottom = Math.Max(bottom, AddEntry(key, state, column * KeyColumnWidth, rowTop));

            bottom += TextBlock.LineHeight;
        }

        return key;
    }

    // Returns where it ends.
    private double AddEntry(XElement key, int state, double left, double top)
    {
        var caption = _graph.TextOf(state).Lines.Select(line => (Text: line, Colour: Ink));
        var steps = _outgoing[state].SelectMany(StepsOf).Select(line => (Text: line, Colour: OutlineColour));

        key.Add(Element("text", ("x", left), ("y", top), ("font-weight", "bold")).With(_numbers[state]));
        foreach (var (text, colour) in caption.Concat(steps))
        {
            key.Add(Element("text", ("x", left + KeyNumberWidth), ("y", top), ("fill", colour)).With(text));
            top += TextBlock.LineHeight;
        }

        return top;
    }
}
