namespace GlobalVars.Calculus.Terms;

/// <summary>Whether a part of a formula stands under an even or an odd number of negations.</summary>
internal enum Polarity
{
    Positive,
    Negative,
}

/// <summary>What each operator becomes when the negations above it are pushed through it.</summary>
internal static class Duality
{
    public static Polarity Flipped(this Polarity polarity) =>
        polarity == Polarity.Positive ? Polarity.Negative : Polarity.Positive;

    public static Connective Under(this Connective connective, Polarity polarity) =>
        (connective == Connective.And) == (polarity == Polarity.Positive) ? Connective.And : Connective.Or;

    public static Modality Under(this Modality modality, Polarity polarity) =>
        (modality == Modality.Box) == (polarity == Polarity.Positive) ? Modality.Box : Modality.Diamond;

    public static FixpointKind Under(this FixpointKind kind, Polarity polarity) =>
        (kind == FixpointKind.Least) == (polarity == Polarity.Positive) ? FixpointKind.Least : FixpointKind.Greatest;
}
