namespace GlobalVars.Calculus.Mcrl2;

/// <summary>Lays out pieces of mCRL2's processes over lines.</summary>
internal static class ProcessText
{
    private const int LineLength = 90;

    /// <summary>Indents every line but the first.</summary>
    public static string Indent(string text, int columns) =>
        text.Replace("\n", "\n" + new string(' ', columns), StringComparison.Ordinal);

    public static bool FitOnOneLine(string head, string body) =>
        head.Length + body.Length <= LineLength && !body.Contains('\n', StringComparison.Ordinal);

    /// <summary>A body after its guard or its binder.</summary>
    public static string Under(string head, string body) =>
        FitOnOneLine(head, body) ? $"{head} {body}" : $"{head}\n  {Indent(body, 2)}";

    /// <summary>A choice with each summand on a line of its own.</summary>
    public static string Choice(List<string> summands) =>
        summands switch
        {
            [] => "delta",
            [var only] => only,
            _ => $"( {string.Join("\n+ ", summands.Select(s => Indent(s, 2)))})",
        };

    /// <summary>A choice that may stand after a step, a guard or a binder.</summary>
    public static string Unit(List<string> summands)
    {
        static bool ReachesFar(string text) =>
            text.StartsWith("sum ", StringComparison.Ordinal) || text.Contains(") ->", StringComparison.Ordinal);

        return summands is [var only] && ReachesFar(only) ? $"({Indent(only, 1)})" : Choice(summands);
    }

    public static string OneLineChoice(List<string> steps) =>
        steps is [var only] ? only : $"({string.Join(" + ", steps)})";
}
