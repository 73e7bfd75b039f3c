using System.Diagnostics;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Output;

/// <summary>The graph has more states or transitions than a picture may.</summary>
internal sealed class TooLargeToDrawException()
    : Exception(
        $"the graph is too large to draw: .svg takes up to {SvgWriter.MostStates} states "
            + $"and {SvgWriter.MostTransitions} transitions; write .dot or .aut instead"
    );

/// <summary>Collects a small graph, and draws it in full if that would be readable, and else as an overview.</summary>
internal sealed class SvgWriter(Stream output, LabelTable labels) : GraphWriter
{
    public const int MostStates = 300;
    public const int MostTransitions = 1000;

    private readonly Dictionary<(long Source, long Target), Arrow> _arrows = [];
    private string[] _captions = [];

    public override int CaptionedStates => MostStates;

    public static bool Fits(long states, long transitions) => states <= MostStates && transitions <= MostTransitions;

    public override void Begin(long states, long transitions)
    {
        Debug.Assert(Fits(states, transitions));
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
