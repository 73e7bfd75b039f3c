using System.Buffers.Text;
using System.Text;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Formats;

/// <summary>
/// Reads the Aldebaran format in one pass, keeping only its labels. The source is what stands before a line's first
/// comma and the target what stands after its last, so a label may hold anything.
/// </summary>
internal sealed class AutReader
{
    private readonly string _name;
    private readonly LineReader _lines;
    private readonly HashSet<string> _silent;
    private readonly Dictionary<byte[], int> _numbers = new(new ByteStrings());
    private readonly List<string> _labels = ["tau"];
    private long _labelBytes;
    private long _states;

    private AutReader(string name, Stream input, IEnumerable<string> silent) =>
        (_name, _lines, _silent) = (name, new LineReader(name, input), ["tau", .. silent]);

    public static bool IsAut(string name) => name.EndsWith(".aut", StringComparison.OrdinalIgnoreCase);

    /// <param name="silent">The labels that stand for <c>tau</c>.</param>
    /// <param name="edges">Gets each edge as three varints: source, label and target.</param>
    public static AutSystem Read(string name, Stream input, IEnumerable<string> silent, Stream edges)
    {
        var buffered = new BufferedStream(edges, 1 << 16);
        var system = new AutReader(name, input, silent).ReadAll(new BinaryWriter(buffered));
        buffered.Flush();
        return system;
    }

    private static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text)
    {
        text = text.Trim(" \t\f\u001A"u8);
        if (text.IsEmpty || (text[0] < 0x80 && text[^1] < 0x80))
            return text;
        // No-break spaces, in UTF-8 or in a Windows code page.
        while (text is [0xC2, 0xA0, ..] or [0xA0, ..])
            text = text[(text[0] == 0xC2 ? 2 : 1)..].TrimStart(" \t"u8);
        while (text is [.., 0xC2, 0xA0] or [.., < 0x80, 0xA0])
            text = text[..^(text[^2] == 0xC2 ? 2 : 1)].TrimEnd(" \t"u8);
        return text;
    }

    private static string Shown(ReadOnlySpan<byte> text) =>
        string.Concat(
            Encoding.UTF8.GetString(text[..Math.Min(text.Length, 60)]).Select(c => char.IsControl(c) ? '?' : c)
        ) + (text.Length > 60 ? "…" : "");

    private AutSystem ReadAll(BinaryWriter edges)
    {
        var (initial, declared) = Header();
        var (count, headerLine) = (0L, _lines.Number);
        for (; NextLine(out var line); count++)
        {
            if (count == declared)
                throw Error($"the header declares {Spelling.Count(declared, "transition")}, but there are more");
            var (first, last) = (line.IndexOf((byte)','), line.LastIndexOf((byte)','));
            if (
                line is not [(byte)'(', .., (byte)')']
                || first == last
                || (!_lines.HasBreak && Trim(line[(first + 1)..last]) is [(byte)'"', .., not (byte)'"'])
            )
                throw Error(
                    !_lines.HasBreak && line[0] == '('
                        ? "the file is cut off in the middle of this transition"
                        : $"expected a transition such as (0, \"a\", 1), found '{Shown(line)}'"
                );
            edges.Write7BitEncodedInt64(State(line[1..first], _states));
            edges.Write7BitEncodedInt(Label(Trim(line[(first + 1)..last])));
            edges.Write7BitEncodedInt64(State(line[(last + 1)..^1], _states));
        }
        return count == declared
            ? new AutSystem(_states, count, initial, new ListedLabels([.. _labels]))
            : throw new ModelException(
                $"the header declares {Spelling.Count(declared, "transition")}, but the file has only {count}: the count is wrong or the end is missing",
                _name,
                headerLine
            );
    }

    private bool NextLine(out ReadOnlySpan<byte> line)
    {
        while (_lines.Next(out line))
        {
            if (!(line = Trim(line)).IsEmpty)
                return true;
        }
        return false;
    }

    private (long Initial, long Transitions) Header()
    {
        const string Expected = "expected the header 'des (INITIAL, TRANSITIONS, STATES)'";
        if (!NextLine(out var line))
            throw Error($"the file is empty; {Expected}");
        if (
            line.Length < 3
            || !Ascii.EqualsIgnoreCase(line[..3], "des"u8)
            || Trim(line[3..]) is not [(byte)'(', .. var inner, (byte)')']
            || inner.Count((byte)',') != 2
        )
            throw Error($"{Expected}, found '{Shown(line)}'");
        var (first, last) = (inner.IndexOf((byte)','), inner.LastIndexOf((byte)','));
        _states = Number(inner[(last + 1)..], "the number of states");
        return (State(inner[..first], _states), Number(inner[(first + 1)..last], "the number of transitions"));
    }

    private long Number(ReadOnlySpan<byte> text, string what)
    {
        text = Trim(text);
        if (Utf8Parser.TryParse(text, out long value, out var used) && used == text.Length && value >= 0)
            return value;
        throw Error(
            text.Contains((byte)'/')
                ? "this is a probabilistic .aut file, with a distribution in the place of a state; only plain transition systems can be read"
            : !text.IsEmpty && !text.ContainsAnyExceptInRange((byte)'0', (byte)'9')
                ? $"{Shown(text)} does not fit in 64 bits"
            : $"expected {what}, found '{Shown(text)}'"
        );
    }

    private long State(ReadOnlySpan<byte> text, long states) =>
        Number(text, "the number of a state") is var state && state < states
            ? state
            : throw Error(
                $"the state {state} is out of range: the header declares {Spelling.Count(states, "state")}, numbered from 0"
            );

    private int Label(ReadOnlySpan<byte> text)
    {
        if (text is [(byte)'"', .. var inner, (byte)'"'])
            text = inner;
        else if (text is [] or [(byte)'"', ..])
            throw Error(text.IsEmpty ? "the label is missing" : "the label has no closing quote");
        else if (text.StartsWith("“"u8))
            throw Error("the label stands between curly quotes; use straight ones (\")");
        var numbers = _numbers.GetAlternateLookup<ReadOnlySpan<byte>>();
        if (numbers.TryGetValue(text, out var known))
            return known;
        if (!System.Text.Unicode.Utf8.IsValid(text))
            throw Error("this label is not UTF-8, so its characters are ambiguous; save the file as UTF-8");
        if ((_labelBytes += text.Length + 4) > Limits.AutLabelBytes)
            throw Error($"the different labels take more than the limit of {Limits.AutLabelBytes >> 20} MB");
        var spelling = Encoding.UTF8.GetString(text);
        if (_silent.Contains(spelling))
            return numbers[text] = 0;
        _labels.Add(spelling);
        return numbers[text] = _labels.Count - 1;
    }

    private ModelException Error(string message) => new(message, _name, Math.Max(1, _lines.Number));
}
