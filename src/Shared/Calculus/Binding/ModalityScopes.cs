using GlobalVars.Calculus.Syntax;

namespace GlobalVars.Calculus.Binding;

/// <summary>
/// Finds a modality that seems to be meant for more of a formula than it covers. It binds like <c>!</c>, so
/// <c>[true*] x = 0 &amp;&amp; y = 0</c> asks about y in the initial state alone. Parentheses that show the author
/// knows this, around the modality or around just its body, are taken at their word.
/// </summary>
internal static class ModalityScopes
{
    /// <summary>A warning for two neighbouring operands of a connective, if they deserve one.</summary>
    /// <param name="isCondition">Whether a part of the formula is a plain expression that reads a variable.</param>
    public static Diagnostic? Doubt(
        ExprSyntax left,
        string connective,
        ExprSyntax right,
        Func<ExprSyntax, bool> isCondition
    )
    {
        var prefixed = WithoutNegations(left);
        if (prefixed is ExprSyntax.Temporal { Operator.Text: "always", IsParenthesised: false, Operands: [var always] })
        {
            var isOfOneKind = right is ExprSyntax.Temporal { Operator.Text: "always" };
            var seemsCovered = connective == "=>" ? !isOfOneKind : isCondition(right);
            return seemsCovered && !always.IsParenthesised && isCondition(always)
                ? CoversLess(prefixed, "'always'", connective)
                : null;
        }

        if (prefixed.IsParenthesised || BodyOf(prefixed) is not { } body)
            return null;

        var innermost = body;
        while (!innermost.IsParenthesised && BodyOf(WithoutNegations(innermost)) is { } inner)
            innermost = inner;
        if (innermost.IsParenthesised && !right.IsParenthesised)
            return null;

        // "Always p, or else q" is seldom meant of the initial state, whatever q is.
        var isAlwaysOrElse = connective != "&&" && IsRepeated(prefixed) && !IsRepeated(WithoutNegations(right));
        var isSuspect = isAlwaysOrElse
            ? isCondition(innermost) || (!ReferenceEquals(body, innermost) && isCondition(right))
            : isCondition(innermost) && isCondition(right);
        return isSuspect ? CoversLess(prefixed, prefixed is ExprSyntax.Set ? "'set'" : "modality", connective) : null;
    }

    private static Diagnostic CoversLess(ExprSyntax prefixed, string what, string connective) =>
        Diagnostic.At(
            prefixed.At,
            $"this {what} covers only what is marked, and not what follows the '{connective}'; "
                + "put parentheses around all that it should cover, or around the marked part if that is meant"
        );

    private static ExprSyntax WithoutNegations(ExprSyntax syntax)
    {
        while (syntax is ExprSyntax.Apply { Operator.Text: "!", IsParenthesised: false, Operands: [var operand] })
            syntax = operand;

        return syntax;
    }

    private static ExprSyntax? BodyOf(ExprSyntax syntax) =>
        syntax switch
        {
            ExprSyntax.Modal modal => modal.Body,
            ExprSyntax.Set set => set.Body,
            _ => null,
        };

    private static bool IsRepeated(ExprSyntax syntax) => syntax is ExprSyntax.Modal modal && Repeats(modal.Path);

    private static bool Repeats(PathSyntax path) =>
        path is PathSyntax.Apply apply
        && (apply is { Operator: "*" or "+", Operands.Count: 1 } || apply.Operands.Exists(Repeats));
}
