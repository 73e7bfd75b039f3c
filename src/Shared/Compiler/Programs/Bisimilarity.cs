using System.Text.Json.Serialization;

namespace GlobalVars.Compiler.Programs;

/// <summary>The numbers are part of the stored format: add at the end.</summary>
[JsonConverter(typeof(WordConverter<Bisimilarity>))]
internal enum Bisimilarity
{
    Strong,
    StateBased,
    Stateless,
    Branching,
}

internal static class Bisimilarities
{
    /// <summary>Whether related states must have the same valuation.</summary>
    public static bool SeesValuations(this Bisimilarity equivalence) =>
        equivalence is Bisimilarity.StateBased or Bisimilarity.Stateless;
}
