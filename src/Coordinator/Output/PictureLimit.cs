namespace GlobalVars.Coordinator.Output;

/// <summary>The largest graph that a format for looking at takes.</summary>
internal sealed record PictureLimit(string Ending, int States, int Transitions)
{
    public static readonly PictureLimit Svg = new(".svg", States: 300, Transitions: 1000);
    public static readonly PictureLimit Json = new(".json", States: 5000, Transitions: 50_000);

    /// <summary>Null for a format that takes any graph.</summary>
    public static PictureLimit? Of(GraphFormat? format) =>
        format switch
        {
            GraphFormat.Svg => Svg,
            GraphFormat.Json => Json,
            _ => null,
        };

    public bool Fits(long states, long transitions) => states <= States && transitions <= Transitions;
}

/// <summary>The graph has more states or transitions than a picture may.</summary>
internal sealed class TooLargeToDrawException(PictureLimit limit)
    : Exception(
        $"the graph is too large to draw: {limit.Ending} takes up to {limit.States} states "
            + $"and {limit.Transitions} transitions; write .dot or .aut instead"
    );
