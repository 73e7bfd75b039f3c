using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// Counts a translation against the limit on expansion. Inlining multiplies text, and each level copies it.
/// </summary>
internal sealed class TextAllowance
{
    private const int CharactersPerNode = 64;

    private readonly Substitution _counter = new();

    public void SpendNodes(long nodes, Location at) => _counter.Spend((UInt128)nodes, at);

    public void SpendText(string text, Location at) => SpendNodes(text.Length / CharactersPerNode, at);
}
