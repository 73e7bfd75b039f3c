using System.Diagnostics;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Output;

/// <summary>Collects a small graph, and draws it in full if that would be readable, and else as an overview.</summary>
internal sealed class SvgWriter(Stream output, LabelTable labels) : GraphWriter
{
    private readonly Dictionary<(long Source, long Target), Arrow> _arrows = [];
    private string[] _captions = [];

    public override int CaptionedStates => PictureLimit.Svg.States;

    public override void Begin(long states, long transitions)
    {
        Debug.Assert(PictureLimit.Svg.Fits(states, transitions));
        _captions = [.. Enumerable.Range(0, (int)states).Select(state => $"{state}")];
    }

    public override void Caption(long state, string text) => _captions[state] = text;

    public override void Edge(long source, LabelId label, long target)
    {
        _arrows.TryAdd((source, target), new Arrow((int)source, (int)target, []));
        _arrows[(source, target)].Labels.Add(labels.Spell(label));
    }

    public override void End()
    {
        var graph = new SmallGraph(_captions, _arrows.Values);
        var picture = LayeredLayouts.TryArrange(graph) is { } arranged
            ? SvgPicture.Draw(arranged)
            : new SvgOverview(graph).Draw();
        SvgElements.Save(picture, output);
    }
}
