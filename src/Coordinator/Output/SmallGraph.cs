namespace GlobalVars.Coordinator.Output;

/// <summary>All edges between two states.</summary>
internal sealed record Arrow(int Source, int Target, List<string> Labels);

/// <summary>A graph that is to be drawn. State 0 is initial, and reaches all others.</summary>
internal sealed class SmallGraph
{
    public SmallGraph(string[] captions, IEnumerable<Arrow> arrows)
    {
        Captions = captions;
        Depths = new int[captions.Length];

        var outgoing = arrows.ToLookup(arrow => arrow.Source);
        HashSet<int> seen = [0];
        for (var next = 0; next < States.Count; next++)
        {
            foreach (var arrow in outgoing[States[next]])
            {
                Arrows.Add(arrow);
                if (!seen.Add(arrow.Target))
                    continue;

                States.Add(arrow.Target);
                Depths[arrow.Target] = Depths[arrow.Source] + 1;
            }
        }
    }

    /// <summary>By state.</summary>
    public string[] Captions { get; }

    /// <summary>By state: its distance from the initial one.</summary>
    public int[] Depths { get; }

    /// <summary>Breadth-first.</summary>
    public List<int> States { get; } = [0];

    /// <summary>In the order of their sources in <see cref="States"/>.</summary>
    public List<Arrow> Arrows { get; } = [];

    /// <summary>A long caption has P and V on lines of their own.</summary>
    public TextBlock TextOf(int state)
    {
        var caption = Captions[state];
        var valuation = caption.LastIndexOf(" {", StringComparison.Ordinal);
        var isSplit = caption.Length > TextBlock.LineLength && valuation > 0;
        return new TextBlock(isSplit ? [caption[..valuation], caption[(valuation + 1)..]] : [caption]);
    }
}
