using System.Text.Json.Serialization;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Programs;

/// <summary>
/// An equivalence; all but two are bisimilarities. The numbers are part of the stored format: add at the end.
/// </summary>
[JsonConverter(typeof(WordConverter<Bisimilarity>))]
internal enum Bisimilarity
{
    Strong,
    StateBased,
    Stateless,
    Branching,
    Trace,
    WeakTrace,
    Weak,
    DivergenceBranching,
}

internal static class Bisimilarities
{
    /// <summary>Whether related states must have the same valuation.</summary>
    public static bool SeesValuations(this Bisimilarity equivalence) =>
        equivalence is Bisimilarity.StateBased or Bisimilarity.Stateless;

    /// <summary>What the shards refine by. If that is finer, the coordinator goes on from its quotient.</summary>
    public static Bisimilarity OnShards(this Bisimilarity equivalence) =>
        equivalence switch
        {
            Bisimilarity.Trace => Bisimilarity.Strong,
            Bisimilarity.WeakTrace or Bisimilarity.Weak => Bisimilarity.Branching,
            _ => equivalence,
        };

    public static bool HasInertSteps(this Bisimilarity equivalence) =>
        equivalence is Bisimilarity.Branching or Bisimilarity.DivergenceBranching;

    /// <summary>Such as "strong bisimilarity".</summary>
    public static string InWords(this Bisimilarity equivalence) =>
        equivalence is Bisimilarity.Trace or Bisimilarity.WeakTrace
            ? $"{equivalence.Word()} equivalence"
            : $"{equivalence.Word()} bisimilarity";
}
