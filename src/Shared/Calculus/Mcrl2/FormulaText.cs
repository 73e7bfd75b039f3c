using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>Joins pieces of mCRL2's formulas. Everything gets parentheses, so that no precedence matters.</summary>
internal static class FormulaText
{
    /// <summary>A name, a name with its arguments, or one group needs no more parentheses.</summary>
    public static string Group(string text)
    {
        var depth = 0;
        foreach (var (at, c) in text.Index())
        {
            var isOperator = depth == 0 && c is not ('(' or '_' or '\'') && !char.IsAsciiLetterOrDigit(c);
            var endsGroupEarly = depth == 1 && c == ')' && at < text.Length - 1;
            if (isOperator || endsGroupEarly)
                return $"({text})";
            depth += c switch
            {
                '(' => 1,
                ')' => -1,
                _ => 0,
            };
        }
        return text;
    }

    public static string Join(Connective connective, IEnumerable<string> operands) =>
        operands.ToList() switch
        {
            [] => connective == Connective.And ? "true" : "false",
            [var only] => only,
            var several => string.Join(connective == Connective.And ? " && " : " || ", several.Select(Group)),
        };

    /// <param name="connective">And for <c>forall</c>, and Or for <c>exists</c>.</param>
    public static string Quantifier(Connective connective, DataBinder binder, Func<Locals, string> writeBody)
    {
        var (keyword, infix) = connective == Connective.And ? ("forall", "=>") : ("exists", "&&");
        var restriction = binder.Condition is null ? "" : $"val({binder.Condition}) {infix} ";
        return $"{keyword} {binder.Declaration} . ({restriction}{Group(writeBody(binder.Inner))})";
    }
}
