using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>What only binding finds out about the names in a text, by the places of their tokens.</summary>
internal sealed class InferredTypes
{
    /// <summary>The values of each parameter and bound name, at its declaration.</summary>
    public Dictionary<Location, Domain> Locals { get; } = [];

    /// <summary>The record that each selected field belongs to.</summary>
    public Dictionary<Location, Sort> Records { get; } = [];
}
