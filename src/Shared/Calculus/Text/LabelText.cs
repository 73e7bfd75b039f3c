namespace GlobalVars.Calculus.Text;

/// <summary>Takes the spelling of a label apart. It needs no model, so it serves <c>.aut</c> files too.</summary>
internal static class LabelText
{
    /// <summary>
    /// Splits <c>name(a, b)</c> at the commas that are in no inner brackets, and returns the number of arguments. Any
    /// other label is all name.
    /// </summary>
    /// <param name="arguments">Gets the places of as many as it has room for, with any spaces around them.</param>
    public static int Split(ReadOnlySpan<char> label, out ReadOnlySpan<char> name, scoped Span<Range> arguments)
    {
        name = label;
        var open = label.IndexOf('(');
        if (open < 0 || label[^1] != ')')
            return 0;

        var count = 0;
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
                return 0;

            if (closesList || (depth == 0 && label[at] == ','))
            {
                if (count < arguments.Length)
                    arguments[count] = start..at;
                count++;
                start = at + 1;
            }
        }

        name = label[..open];
        return count;
    }

    /// <summary>
    /// Splits <c>name[a][b]</c> as <see cref="Split"/> does an action. An index may have brackets of its own.
    /// </summary>
    public static int SplitCell(ReadOnlySpan<char> cell, out ReadOnlySpan<char> name, scoped Span<Range> indices)
    {
        var open = cell.IndexOf('[');
        name = open < 0 ? cell : cell[..open];

        var count = 0;
        var depth = 0;
        var start = 0;
        for (var at = name.Length; at < cell.Length; at++)
        {
            if (cell[at] == '[' && depth++ == 0)
                start = at + 1;
            if (cell[at] != ']' || --depth != 0)
                continue;

            if (count < indices.Length)
                indices[count] = start..at;
            count++;
        }

        return count;
    }

    public static (string Name, int Arity) SignatureOf(string label)
    {
        var arity = Split(label, out var name, []);
        return (name.ToString(), arity);
    }
}
