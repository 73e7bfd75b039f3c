using System.Buffers.Text;
using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.Unicode;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Aut;

/// <summary>Reads the Aldebaran format in one pass, on all cores, keeping only its labels.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The buffer is flushed, and the stream under it stays open.")]
internal sealed class AutReader
{
    private const int BytesPerPart = 1 << 20;
    private const int BufferBytes = 1 << 16;
    private const int MostParts = 8;
    private const int BytesPerLabel = 4;
    private const byte Quote = (byte)'"';

    // A label can be padded in any number of ways, and only so many are remembered.
    private const int MostPaddedBytes = 4 << 20;

    private readonly string _name;
    private readonly LineReader _lines;
    private readonly SilentLabels _silent;
    private readonly BufferedStream _output;
    private readonly ListedEdgeBuffer _edge = new();
    private readonly Dictionary<byte[], int> _labelNumbers = new(new ByteStrings());
    private readonly Dictionary<byte[], int> _paddedLabels = new(new ByteStrings());
    private readonly List<string> _labels = ["tau"];
    private long _paddedBytes;
    private long _declared;
    private long _count;
    private long _labelBytes;
    private long _states;
    private bool _hasTau;

    private AutReader(string name, Stream input, SilentLabels silent, Stream output)
    {
        _name = name;
        _lines = new LineReader(name, input);
        _silent = silent;
        _output = new BufferedStream(output, BufferBytes);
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
        new AutReader(name, input, silent, edges).ReadAll();

    private static string Declares(long count, string noun) => $"the header declares {Spelling.Count(count, noun)}";

    private AutSource ReadAll()
    {
        (var initial, _declared) = Header();
        var headerLine = _lines.Number;
        var threads = Math.Min(Environment.ProcessorCount, MostParts);
        PlainLines[] readers =
        [
            .. Enumerable.Range(0, threads).Select(_ => new PlainLines((ulong)_states, _paddedLabels)),
        ];
        do
        {
            WorkBudget.Check();
            ReadInParts(_lines.Peek(threads * BytesPerPart), readers);
        } while (ReadLine());

        _output.Flush();
        if (_count == _declared)
            return new AutSource(_states, _count, initial, new ListedLabels([.. _labels])) { HasTau = _hasTau };

        throw new ModelException(
            $"{Declares(_declared, "transition")}, but the file has only {_count}: "
                + "the count is wrong or the end is missing",
            _name,
            headerLine
        );
    }

    // Each part is read by a thread as far as its lines are plain. The rest is then done in order.
    private void ReadInParts(ReadOnlyMemory<byte> text, PlainLines[] readers)
    {
        var parts = Split(text, readers.Length);
        Parallel.For(0, parts.Count, i => readers[i].Read(parts[i].Span));

        foreach (var (part, reader) in parts.Zip(readers))
        {
            var start = _lines.Position;
            Take(reader);
            while (_lines.Position - start < part.Length)
            {
                ReadLine();
                reader.Read(part.Span[(int)(_lines.Position - start)..]);
                Take(reader);
            }
        }
    }

    private static List<ReadOnlyMemory<byte>> Split(ReadOnlyMemory<byte> text, int most)
    {
        var parts = new List<ReadOnlyMemory<byte>>();
        while (!text.IsEmpty)
        {
            var share = text.Length / (most - parts.Count);
            var toLineFeed = text.Span[share..].IndexOf((byte)'\n');
            var length = toLineFeed < 0 ? text.Length : share + toLineFeed + 1;
            parts.Add(text[..length]);
            text = text[length..];
        }

        return parts;
    }

    private void Take(PlainLines read)
    {
        if (read.Count > _declared - _count)
        {
            _lines.Skip(bytes: 0, lines: (int)(_declared - _count) + 1);
            throw TooManyEdges();
        }

        _lines.Skip(read.Bytes, read.Count);
        _output.Write(read.Edges.Bytes.Span);
        _count += read.Count;
    }

    // Of any form, or blank. False at the end of the file.
    private bool ReadLine()
    {
        if (!_lines.Next(out var line))
            return false;

        line = AutText.Trim(line);
        if (line.IsEmpty)
            return true;
        if (_count++ == _declared)
            throw TooManyEdges();

        var transition = Transition(line);
        _edge.Clear();
        _edge.Add(
            new ListedEdge((ulong)State(transition.First), LabelOf(transition.Middle), (ulong)State(transition.Last))
        );
        _output.Write(_edge.Bytes.Span);
        return true;
    }

    private ModelException TooManyEdges() => Error($"{Declares(_declared, "transition")}, but there are more");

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

    private ulong LabelOf(ReadOnlySpan<byte> padded)
    {
        var label = Unquoted(AutText.Trim(padded));
        var numbers = _labelNumbers.GetAlternateLookup<ReadOnlySpan<byte>>();
        if (!numbers.TryGetValue(label, out var number))
        {
            WorkBudget.Check();
            numbers[label] = number = AddLabel(label);
        }

        if (
            _paddedBytes < MostPaddedBytes
            && _paddedLabels.GetAlternateLookup<ReadOnlySpan<byte>>().TryAdd(padded, number)
        )
            _paddedBytes += padded.Length + BytesPerLabel;

        return (ulong)number;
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
