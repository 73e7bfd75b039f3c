using System.Buffers.Text;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Aut;

/// <summary>Reads the Aldebaran format in one pass, keeping only its labels.</summary>
internal sealed class AutReader
{
    private const int BufferBytes = 1 << 16;
    private const int BytesPerLabel = 4;
    private const int RecentLabels = 1 << 10;
    private const byte Quote = (byte)'"';

    private readonly string _name;
    private readonly LineReader _lines;
    private readonly SilentLabels _silent;
    private readonly Dictionary<byte[], int> _labelNumbers = new(new ByteStrings());
    private readonly (byte[]? Text, int Number)[] _recent = new (byte[]?, int)[RecentLabels];
    private readonly List<string> _labels = ["tau"];
    private long _labelBytes;
    private long _states;
    private bool _hasTau;

    private AutReader(string name, Stream input, SilentLabels silent)
    {
        _name = name;
        _lines = new LineReader(name, input);
        _silent = silent;
    }

    /// <summary>Whether a file starts with "des (", as no model can.</summary>
    public static bool StartsLikeAut(ReadOnlySpan<byte> start)
    {
        const string Keyword = "des";

        var encoding = TextEncodings.Detect(start, out var preamble) ?? Encoding.UTF8;
        var text = encoding.GetString(start[preamble..]).AsSpan().TrimStart();
        return text.StartsWith(Keyword, StringComparison.OrdinalIgnoreCase)
            && text[Keyword.Length..].TrimStart() is ['(', ..];
    }

    /// <param name="edges">Gets each <see cref="ListedEdge"/>.</param>
    public static AutSource Read(string name, Stream input, SilentLabels silent, Stream edges) =>
        new AutReader(name, input, silent).ReadAll(edges);

    private static string Declares(long count, string noun) => $"the header declares {Spelling.Count(count, noun)}";

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private AutSource ReadAll(Stream output)
    {
        var edges = new ListedEdgeBuffer();
        var (initial, declared) = Header();
        var headerLine = _lines.Number;
        var count = 0L;
        for (; NextLine(out var line); count++)
        {
            if (count == declared)
                throw Error($"{Declares(declared, "transition")}, but there are more");

            edges.Add(PlainEdge(line) ?? AnyEdge(line));
            if (edges.Length < BufferBytes)
                continue;

            WorkBudget.Check();
            output.Write(edges.Bytes.Span);
            edges.Clear();
        }

        output.Write(edges.Bytes.Span);
        output.Flush();
        if (count == declared)
            return new AutSource(_states, count, initial, new ListedLabels([.. _labels])) { HasTau = _hasTau };
        throw new ModelException(
            $"{Declares(declared, "transition")}, but the file has only {count}: "
                + "the count is wrong or the end is missing",
            _name,
            headerLine
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool NextLine(out ReadOnlySpan<byte> line)
    {
        while (_lines.Next(out line))
        {
            line = AutText.Trim(line);
            if (!line.IsEmpty)
                return true;
        }
        return false;
    }

    private (long Initial, long Transitions) Header()
    {
        const string Expected = "expected the header 'des (INITIAL, TRANSITIONS, STATES)'";
        if (!NextLine(out var line))
            throw Error($"the file is empty; {Expected}");

        var keyword = "des"u8;
        var hasKeyword = line.Length >= keyword.Length && Ascii.EqualsIgnoreCase(line[..keyword.Length], keyword);
        if (
            !hasKeyword
            || !Triple.TrySplit(AutText.Trim(line[keyword.Length..]), out var header)
            || header.Middle.Contains((byte)',')
        )
            throw Error($"{Expected}, found '{AutText.Shown(line)}'");

        _states = Number(header.Last, "the number of states");
        return (State(header.First), Number(header.Middle, "the number of transitions"));
    }

    // The lines that tools write need no search and no trimming. Null for any other, right or wrong.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ListedEdge? PlainEdge(ReadOnlySpan<byte> line)
    {
        if (!_lines.HasBreak || line is not [(byte)'(', .. var inner, (byte)')'])
            return null;

        var source = AutText.TakeLeadingNumber(ref inner);
        var target = AutText.TakeTrailingNumber(ref inner);
        return source < (ulong)_states && target < (ulong)_states
            ? new ListedEdge(source, LabelOf(inner), target)
            : null;
    }

    private ListedEdge AnyEdge(ReadOnlySpan<byte> line)
    {
        var transition = Transition(line);
        return new ListedEdge(
            (ulong)State(transition.First),
            LabelOf(transition.Middle),
            (ulong)State(transition.Last)
        );
    }

    // Most files have few labels, so each is first looked for among the recent ones.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ulong LabelOf(ReadOnlySpan<byte> text)
    {
        var label = Unquoted(AutText.Trim(text));
        var hash = 0U;
        foreach (var character in label)
            hash = BitOperations.Crc32C(hash, character);

        ref var recent = ref _recent[hash % RecentLabels];
        if (recent.Text is null || !label.SequenceEqual(recent.Text))
            recent = Numbered(label);

        return (ulong)recent.Number;
    }

    private Triple Transition(ReadOnlySpan<byte> line)
    {
        // A file that ends within a label such as "a(1, 2)" can look whole, but for the closing quote.
        var isLast = !_lines.HasBreak;
        if (Triple.TrySplit(line, out var triple) && !(isLast && AutText.Trim(triple.Middle) is [Quote, .., not Quote]))
            return triple;
        if (isLast && line[0] == '(')
            throw Error("the file is cut off in the middle of this transition");
        throw Error($"expected a transition such as (0, \"a\", 1), found '{AutText.Shown(line)}'");
    }

    private long Number(ReadOnlySpan<byte> text, string what)
    {
        text = AutText.Trim(text);
        if (Utf8Parser.TryParse(text, out long value, out var used) && used == text.Length && value >= 0)
            return value;
        throw NoNumber(text, what);
    }

    private ModelException NoNumber(ReadOnlySpan<byte> text, string what)
    {
        if (text.Contains((byte)'/'))
            return Error(
                "this is a probabilistic .aut file, with a distribution in the place of a state; "
                    + "only plain transition systems can be read"
            );

        var isAllDigits = !text.IsEmpty && !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');
        var shown = AutText.Shown(text);
        return Error(isAllDigits ? $"{shown} does not fit in 64 bits" : $"expected {what}, found '{shown}'");
    }

    private long State(ReadOnlySpan<byte> text)
    {
        var state = Number(text, "the number of a state");
        return state < _states ? state : throw OutOfRange(state);
    }

    private ModelException OutOfRange(long state) =>
        Error($"the state {state} is out of range: {Declares(_states, "state")}, numbered from 0");

    private ReadOnlySpan<byte> Unquoted(ReadOnlySpan<byte> label) =>
        label switch
        {
            [] => throw Error("the label is missing"),
            [Quote, .. var inner, Quote] => inner,
            [Quote, ..] => throw Error("the label has no closing quote"),
            _ when label.StartsWith("“"u8) => throw Error(
                "the label stands between curly quotes; use straight ones (\")"
            ),
            _ => label,
        };

    private (byte[] Text, int Number) Numbered(ReadOnlySpan<byte> label)
    {
        if (!_labelNumbers.GetAlternateLookup<ReadOnlySpan<byte>>().TryGetValue(label, out var text, out var number))
        {
            WorkBudget.Check();
            (text, number) = (label.ToArray(), AddLabel(label));
            _labelNumbers[text] = number;
        }

        return (text, number);
    }

    private int AddLabel(ReadOnlySpan<byte> label)
    {
        if (!Utf8.IsValid(label))
            throw Error("this label is not UTF-8, so its characters are ambiguous; save the file as UTF-8");

        _labelBytes += label.Length + BytesPerLabel;
        if (_labelBytes > Limits.AutLabelBytes)
            throw Error($"the different labels take more than the limit of {Limits.AutLabelBytes >> 20} MB");

        var spelling = Encoding.UTF8.GetString(label);
        if (_silent.Has(spelling))
        {
            _hasTau = true;
            return (int)LabelId.Tau.Value;
        }
        _labels.Add(spelling);
        return _labels.Count - 1;
    }

    private ModelException Error(string message) => new(message, _name, Math.Max(1, _lines.Number));
}
