using System.Text.Json;
using System.Text.Json.Serialization;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Output;

/// <param name="Choice">Its place among the steps that the simulator offers, if that is known.</param>
internal sealed record GraphEdge(int From, string Label, int To, int? Choice = null);

/// <summary>A graph for a program to show, such as the dashboard. Its fields are a contract.</summary>
/// <param name="States">What each is. The first is initial.</param>
internal record GraphView(List<string> States, List<GraphEdge> Transitions);

[JsonSerializable(typeof(GraphView))]
internal sealed partial class GraphJson : JsonSerializerContext
{
    public static GraphJson Contract => field ??= new(StoredJson.NewOptions());
}

internal sealed class JsonGraphWriter(Stream output, LabelTable labels) : GraphWriter
{
    private readonly GraphView _graph = new(States: [], Transitions: []);

    public override int CaptionedStates => PictureLimit.Json.States;

    public override void Begin(long states, long transitions) =>
        _graph.States.AddRange(Enumerable.Repeat("", (int)states));

    public override void Caption(long state, string text) => _graph.States[(int)state] = text;

    public override void Edge(long source, LabelId label, long target) =>
        _graph.Transitions.Add(new GraphEdge((int)source, labels.Spell(label), (int)target));

    public override void End() => JsonSerializer.Serialize(output, _graph, GraphJson.Contract.GraphView);
}
