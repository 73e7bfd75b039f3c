using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Binding;

/// <summary>Statements with a name. Each use is written out, so nothing after binding knows of them.</summary>
/// <param name="Body">Parameter number i has slot i in it.</param>
internal sealed record NamedBlock(string Name, Parameter[] Parameters, Term Body)
{
    /// <summary>The body, under a <c>let</c> for each argument.</summary>
    /// <param name="firstSlot">The lowest that no name around the use has.</param>
    public Term Applied(List<Expr> arguments, int firstSlot, Location at)
    {
        var statements = Slots.Raised(Body, firstSlot);
        for (var place = arguments.Count - 1; place >= 0; place--)
        {
            var let = new Term(TermKind.Let, firstSlot + place, [arguments[place]], [statements], at)
            {
                Name = Parameters[place].Name,
            };
            statements = Term.Block([let]);
        }

        return statements;
    }
}
