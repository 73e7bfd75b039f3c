namespace GlobalVars.Tests.Support;

/// <summary>Models in which one state is more than any stop or limit may wait for.</summary>
internal static class HardModels
{
    /// <summary>Its initial state takes some 40 billion evaluations.</summary>
    public const string SlowState = """
        var n: 0..9 = 0, c[0..99]: 0..9 = 0;
        act a;
        proc P = sum i: 0..1999, j: 0..1999 . (exists k: 0..99, m: 0..99 . c[k] * i + c[m] * j > n) ->
            a { c[i mod 100] := 1; n := 1 }.P;
        init P;
        """;

    /// <summary>Its initial state has 3,375,000 steps.</summary>
    public const string ManySteps = """
        act a(0..149, 0..149, 0..149);
        init sum i: 0..149, j: 0..149, k: 0..149 . a(i, j, k);
        """;
}
