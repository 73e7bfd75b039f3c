using System.Text;

namespace GlobalVars.Calculus.Text;

/// <summary>Reads the lines of a large text file as UTF-8 bytes, whatever its encoding and its line breaks.</summary>
internal sealed class LineReader
{
    private readonly string _name;
    private readonly Stream _input;
    private readonly Decoder? _wide;
    private readonly byte[] _raw = new byte[1 << 16];
    private readonly char[] _chars = [];
    private readonly Encoder _utf8 = Encoding.UTF8.GetEncoder();
    private byte[] _buffer = new byte[1 << 19];
    private int _start;
    private int _end;
    private bool _afterReturn;

    public LineReader(string name, Stream input)
    {
        (_name, _input) = (name, input);
        var count = input.ReadAtLeast(_raw, 4, throwOnEndOfStream: false);
        _wide = TextEncodings.Detect(_raw.AsSpan(0, count), out var preamble)?.GetDecoder();
        if (_wide is not null)
            _chars = new char[_raw.Length];
        Append(_raw.AsSpan(preamble..count));
    }

    public int Number { get; private set; }

    /// <summary>Whether the last line that was read ended in a line break.</summary>
    public bool HasBreak { get; private set; }

    /// <summary>The line is valid until the next call.</summary>
    public bool Next(out ReadOnlySpan<byte> line)
    {
        for (var searched = 0; ; )
        {
            if (_afterReturn && _start < _end)
                (_start, _afterReturn) = (_start + (_buffer[_start] == '\n' ? 1 : 0), false);
            line = _buffer.AsSpan(_start.._end);
            var found = line[searched..].IndexOfAny((byte)'\n', (byte)'\r');
            if (HasBreak = found >= 0)
            {
                (_start, _afterReturn) = (_start + searched + found + 1, line[searched + found] == '\r');
                line = line[..(searched + found)];
                break;
            }
            if ((searched = line.Length) > Limits.LineBytes)
                throw new ModelException(
                    $"this line is longer than the limit of {Limits.LineBytes >> 20} MB",
                    _name,
                    Number + 1
                );
            if (_input.Read(_raw) is > 0 and var count)
            {
                Append(_raw.AsSpan(0, count));
                continue;
            }
            if (line.IsEmpty)
                return false;
            _start = _end;
            break;
        }
        if (Number < int.MaxValue)
            Number++;
        return true;
    }

    private void Append(ReadOnlySpan<byte> bytes)
    {
        var kept = _buffer.AsSpan(_start.._end);
        if (_buffer.Length < kept.Length + (2 * _raw.Length))
            _buffer = new byte[_buffer.Length * 2];
        kept.CopyTo(_buffer);
        (_start, _end) = (0, kept.Length);
        if (_wide is null)
            bytes.CopyTo(_buffer.AsSpan(_end));
        _end += _wide is null
            ? bytes.Length
            : _utf8.GetBytes(
                _chars.AsSpan(0, _wide.GetChars(bytes, _chars, flush: false)),
                _buffer.AsSpan(_end),
                flush: false
            );
    }
}
