using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Binding;

/// <summary>
/// A name is bound when it is first used, so a long chain of constants would make a stack as deep as the chain. Every
/// collection of garbage walks that stack. In this order each constant finds those that it names bound already.
/// </summary>
internal static class ConstantOrder
{
    public static IEnumerable<Symbol> Of(List<Declaration> declarations, Symbols symbols)
    {
        var constants = declarations.OfType<Declaration.Constant>().DistinctBy(each => each.Name.Text).ToList();
        var numbers = constants.Index().ToDictionary(each => each.Item.Name.Text, each => each.Index);

        // A local name may be taken for a constant, which only moves that forward.
        int[] NamedBy(int constant)
        {
            var text = new SourceText(name: "", constants[constant].Value.At.Text);
            var names = Lexer.Read(text).Select(token => token.Text).Where(numbers.ContainsKey);
            return [.. names.Select(name => numbers[name])];
        }

        var order = Digraph.Components(Enumerable.Range(0, constants.Count), NamedBy).SelectMany(circle => circle);
        return order.Select(number => symbols.Find(constants[number].Name.Text)).OfType<Symbol>();
    }
}
