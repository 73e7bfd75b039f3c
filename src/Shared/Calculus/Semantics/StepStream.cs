using System.Collections;

namespace GlobalVars.Calculus.Semantics;

/// <summary>The steps of a state that has too many to hold. They are derived again whenever they are walked.</summary>
internal sealed class StepStream(int count, Func<IEnumerable<Derivation>> derive) : IReadOnlyCollection<Derivation>
{
    public int Count => count;

    public IEnumerator<Derivation> GetEnumerator() => derive().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
