using System.Collections.Immutable;

namespace GlobalVars.Calculus.Logic;

/// <summary>Why a prop fails.</summary>
/// <param name="Instances">Those of the quantifiers on the way to the part that is at fault, outermost first.</param>
internal sealed record Reason(ImmutableList<Instance> Instances, string Text);
