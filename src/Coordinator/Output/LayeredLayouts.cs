using Microsoft.Msagl.Core.Geometry.Curves;
using Microsoft.Msagl.Core.Layout;
using Microsoft.Msagl.Layout.Layered;

namespace GlobalVars.Coordinator.Output;

/// <summary>Has MSAGL lay a graph out in layers, with all its captions and labels in place.</summary>
internal static class LayeredLayouts
{
    // MSAGL takes room and time for every layer that an arrow passes, and it is the arrows beyond a tree that make them
    // long. Past these bounds it would take many seconds, for a picture that nobody could follow.
    private const int MostArrowsBeyondTree = 40;
    private const int MostStatesAtOneDepth = 16;
    private const double MostWidth = 6000;

    // Around the text, both sides together.
    private const double StatePaddingX = 24;
    private const double StatePaddingY = 14;
    private const double LabelPaddingX = 6;

    /// <summary>Null if the graph is too dense or too wide for that.</summary>
    public static GeometryGraph? TryArrange(SmallGraph graph)
    {
        var arrowsBeyondTree = graph.Arrows.Count(arrow => arrow.Source != arrow.Target) - (graph.States.Count - 1);
        var widest = graph.Depths.CountBy(depth => depth).Max(level => level.Value);
        if (arrowsBeyondTree > MostArrowsBeyondTree || widest > MostStatesAtOneDepth)
            return null;

        var arranged = Arrange(graph);
        return arranged.BoundingBox.Width <= MostWidth ? arranged : null;
    }

    private static GeometryGraph Arrange(SmallGraph graph)
    {
        var arranged = new GeometryGraph();
        for (var state = 0; state < graph.Captions.Length; state++)
            arranged.Nodes.Add(NewNode(graph.TextOf(state)));

        // Layering reverses the edges that close a cycle in the order it meets them, which is from the initial state
        // out.
        foreach (var arrow in graph.Arrows)
            arranged.Edges.Add(NewEdge(arranged.Nodes[arrow.Source], arranged.Nodes[arrow.Target], arrow.Labels));

        var layout = new LayeredLayout(
            arranged,
            new SugiyamaLayoutSettings { LayerSeparation = 26, NodeSeparation = 22 }
        );
        layout.Run();
        arranged.UpdateBoundingBox();
        return arranged;
    }

    private static Node NewNode(TextBlock text)
    {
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
}
