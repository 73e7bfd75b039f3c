using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using Microsoft.Msagl.Core.Geometry.Curves;
using Microsoft.Msagl.Core.Layout;
using Microsoft.Msagl.Layout.Layered;

namespace GlobalVars.Coordinator.Output;

/// <summary>Collects a small graph, has MSAGL lay it out in layers, and draws it.</summary>
internal sealed class SvgWriter(Stream output, LabelTable labels) : GraphWriter
{
    public const int MostStates = 300;
    public const int MostTransitions = 1000;

    // Around the text, both sides together.
    private const double StatePaddingX = 24;
    private const double StatePaddingY = 14;
    private const double LabelPaddingX = 6;

    // All edges between two states are one arrow.
    private readonly Dictionary<(long Source, long Target), List<string>> _arrows = [];
    private string[] _captions = [];

    public override int CaptionedStates => MostStates;

    public static bool Fits(long states, long transitions) => states <= MostStates && transitions <= MostTransitions;

    public override void Begin(long states, long transitions)
    {
        if (!Fits(states, transitions))
        {
            throw new ModelException(
                $"the graph is too large to draw: .svg takes up to {MostStates} states "
                    + $"and {MostTransitions} transitions; write .dot or .aut instead"
            );
        }

        _captions = [.. Enumerable.Range(0, (int)states).Select(state => $"{state}")];
    }

    public override void Caption(long state, string text) => _captions[state] = text;

    public override void Edge(long source, LabelId label, long target)
    {
        _arrows.TryAdd((source, target), []);
        _arrows[(source, target)].Add(labels.Spell(label));
    }

    public override void End() => SvgPicture.Write(DeepStack.Run(Arrange), output);

    private static Node NewNode(string caption)
    {
        // A long caption has P and V on lines of their own.
        var valuation = caption.LastIndexOf(" {", StringComparison.Ordinal);
        var isSplit = caption.Length > TextBlock.LineLength && valuation > 0;
        var text = new TextBlock(isSplit ? [caption[..valuation], caption[(valuation + 1)..]] : [caption]);
        var outline = CurveFactory.CreateRectangleWithRoundedCorners(
            text.Width + StatePaddingX,
            text.Height + StatePaddingY,
            SvgPicture.CornerRadius,
            SvgPicture.CornerRadius,
            default
        );
        return new Node(outline, text);
    }

    private static Edge NewEdge(Node source, Node target, List<string> spellings)
    {
        var text = new TextBlock(spellings);
        var edge = new Edge(source, target) { UserData = text };
        edge.Label = new Label(text.Width + LabelPaddingX, text.Height, edge);
        edge.EdgeGeometry.TargetArrowhead = new Arrowhead { Length = 9 };
        return edge;
    }

    private GeometryGraph Arrange()
    {
        var graph = new GeometryGraph();
        foreach (var caption in _captions)
            graph.Nodes.Add(NewNode(caption));

        foreach (var (source, target) in ArrowsBreadthFirst())
            graph.Edges.Add(NewEdge(graph.Nodes[(int)source], graph.Nodes[(int)target], _arrows[(source, target)]));

        new LayeredLayout(graph, new SugiyamaLayoutSettings { LayerSeparation = 26, NodeSeparation = 22 }).Run();
        graph.UpdateBoundingBox();
        return graph;
    }

    // Layering reverses the edges that close a cycle in the order it meets them, so they go in from the initial state
    // out.
    private IEnumerable<(long Source, long Target)> ArrowsBreadthFirst()
    {
        var outgoing = _arrows.Keys.ToLookup(arrow => arrow.Source);
        var pending = new Queue<long>([0]);
        HashSet<long> seen = [0];
        while (pending.TryDequeue(out var state))
        {
            foreach (var arrow in outgoing[state])
            {
                if (seen.Add(arrow.Target))
                    pending.Enqueue(arrow.Target);
                yield return arrow;
            }
        }
    }
}
