using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// Moves a body to a place where other names are in reach, so that none of its own takes their slots.
/// </summary>
internal static class Slots
{
    public static Term Raised(Term term, int by)
    {
        WorkBudget.Check();
        var data = Array.ConvertAll(term.Data, e => Raised(e, by, arguments: []));
        var parts = Array.ConvertAll(term.Parts, part => Raised(part, by));
        return new Term(term.Kind, term.Symbol + (term.IsBinder ? by : 0), data, parts, term.At) { Name = term.Name };
    }

    /// <param name="arguments">They take the places of the locals with the lowest slots, as they are.</param>
    public static Expr Raised(Expr body, int by, Expr[] arguments)
    {
        Expr? Raise(Expr e)
        {
            if (e.Op == Op.Local)
                return arguments.ElementAtOrDefault(e.Slot) ?? Expr.Local(e.Domain, e.Slot + by, e.At, e.Name);
            if (!e.IsBinder)
                return null;

            var operands = Array.ConvertAll(e.Operands, operand => operand.Replace(Raise));
            return new Expr(e.Op, e.Sort, e.Slot + by, operands, e.At) { Name = e.Name };
        }

        return body.Replace(Raise);
    }
}
