namespace GlobalVars.Tests.Twins;

/// <summary>
/// Bisimilarity from its definitions: start from all pairs, and strike out those that break the transfer condition.
/// </summary>
internal static class NaiveBisimulation
{
    /// <summary>
    /// For each pair, the round in which it was struck out, or -1 if it is bisimilar. Under strong and state-based
    /// bisimilarity that is the least modal depth that tells the two apart.
    /// </summary>
    public static int[,] Rounds(Lts lts, bool valuations = false, bool branching = false)
    {
        var n = lts.Steps.Count;
        var struck = new int[n, n];
        var pairs = Enumerable.Range(0, n).SelectMany(s => Enumerable.Range(0, n).Select(t => (s, t))).ToList();
        foreach (var (s, t) in pairs)
            struck[s, t] = valuations && lts.Valuations[s] != lts.Valuations[t] ? 0 : -1;
        var silent = Enumerable.Range(0, n).Select(s => branching ? SilentlyReached(lts, s) : [s]).ToList();

        bool Related(int s, int t) => struck[s, t] < 0;
        bool Simulates(int s, int t) =>
            lts.Steps[s]
                .All(step =>
                    (branching && step.Label == "tau" && Related(step.Target, t))
                    || silent[t]
                        .Any(via =>
                            Related(s, via)
                            && lts.Steps[via]
                                .Any(answer => answer.Label == step.Label && Related(step.Target, answer.Target))
                        )
                );

        for (var round = 1; ; round++)
        {
            pairs = pairs.FindAll(p => Related(p.s, p.t));
            var broken = pairs.FindAll(p => !Simulates(p.s, p.t) || !Simulates(p.t, p.s));
            if (broken.Count == 0)
                return struck;
            foreach (var (s, t) in broken)
                struck[s, t] = round;
        }
    }

    public static bool AreEquivalent(Lts left, Lts right, bool valuations = false, bool branching = false) =>
        Rounds(Lts.Union(left, right), valuations, branching)[0, left.Steps.Count] < 0;

    private static HashSet<int> SilentlyReached(Lts lts, int state)
    {
        var reached = new HashSet<int> { state };
        for (var size = 0; size != reached.Count; reached.UnionWith(lts.After(["tau"], reached)))
            size = reached.Count;
        return reached;
    }
}
