namespace GlobalVars.Calculus.Text;

/// <summary>The spelling of a label, taken apart. It needs no model, so it serves <c>.aut</c> files too.</summary>
internal readonly record struct LabelText(string Name, List<string> Arguments)
{
    /// <summary>
    /// Splits <c>name(a, b)</c> at the commas that are in no inner brackets. Any other label is all name.
    /// </summary>
    public static LabelText Split(string label)
    {
        var open = label.IndexOf('(', StringComparison.Ordinal);
        if (open < 0 || label[^1] != ')')
            return new LabelText(label, []);

        var arguments = new List<string>();
        var depth = 0;
        var start = open + 1;
        for (var at = start; at < label.Length; at++)
        {
            depth += label[at] switch
            {
                '(' or '[' or '{' => 1,
                ')' or ']' or '}' => -1,
                _ => 0,
            };
            var closesList = depth < 0;
            if (closesList && at < label.Length - 1)
                return new LabelText(label, []);

            if (closesList || (depth == 0 && label[at] == ','))
            {
                arguments.Add(label[start..at].Trim());
                start = at + 1;
            }
        }
        return new LabelText(label[..open], arguments);
    }
}
