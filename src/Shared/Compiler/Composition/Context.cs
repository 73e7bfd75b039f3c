using GlobalVars.Calculus.Logic;

namespace GlobalVars.Compiler.Composition;

/// <summary>The edge ⟨P, V⟩ → ⟨P, V[x ↦ d]⟩. It is no transition, and no label set matches it.</summary>
/// <param name="Number">Its place among <see cref="CompositeLabels.SetLabels"/>.</param>
/// <param name="Target">The context of the state that it leads to.</param>
internal sealed record SetEdge(int Number, CellUpdate[] Updates, int Target);

/// <summary>What a state of a <see cref="CompositeSystem"/> is, beside a state of an input.</summary>
/// <param name="Side">Which input it belongs to.</param>
/// <param name="Next">The context of its successors. Null if they are not needed.</param>
internal sealed record Context(int Side, int? Next, SetEdge[] Sets)
{
    /// <summary>
    /// Whether its steps are not those of its inner state, but a <c>tau</c> to each seed of its side.
    /// </summary>
    public bool IsRoot { get; init; }

    /// <summary>In front of a side whose only context has the number of that side.</summary>
    public static Context RootOf(int side) => new(side, Next: side, Sets: []) { IsRoot = true };
}
