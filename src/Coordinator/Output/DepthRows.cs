namespace GlobalVars.Coordinator.Output;

/// <summary>Puts a graph's states in rows by their depth, each near the states that lead to it.</summary>
internal static class DepthRows
{
    private const int Sweeps = 4;

    /// <param name="mostInRow">A depth with more states takes several rows.</param>
    public static List<int[]> Of(SmallGraph graph, int mostInRow)
    {
        List<int[]> levels = [.. graph.States.GroupBy(state => graph.Depths[state]).Select(level => level.ToArray())];
        var downwards = graph.Arrows.FindAll(arrow => graph.Depths[arrow.Target] > graph.Depths[arrow.Source]);
        var above = downwards.ToLookup(arrow => arrow.Target, arrow => arrow.Source);
        var below = downwards.ToLookup(arrow => arrow.Source, arrow => arrow.Target);

        // From 0 at the left to 1 at the right.
        var places = new double[graph.Captions.Length];
        for (var sweep = 0; sweep < Sweeps; sweep++)
        {
            foreach (var level in Enumerable.Reverse(levels))
                SortByBarycentres(level, below, places);
            foreach (var level in levels)
                SortByBarycentres(level, above, places);
        }

        return [.. levels.SelectMany(level => Deal(level, rows: (level.Length + mostInRow - 1) / mostInRow))];
    }

    private static void SortByBarycentres(int[] level, ILookup<int, int> neighbours, double[] places)
    {
        double Barycentre(int state) =>
            neighbours[state].Select(other => places[other]).DefaultIfEmpty(places[state]).Average();

        level.OrderBy(Barycentre).ToArray().CopyTo(level, 0);
        foreach (var (i, state) in level.Index())
            places[state] = (i + 0.5) / level.Length;
    }

    // In turns, so that each state stays about where it was from left to right.
    private static IEnumerable<int[]> Deal(int[] level, int rows) =>
        level.Index().GroupBy(state => state.Index % rows, state => state.Item).Select(row => row.ToArray());
}
