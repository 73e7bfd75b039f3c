using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Compiler.Aut;

/// <summary>Reads the lines of a large text file as UTF-8 bytes, whatever its encoding and its line breaks.</summary>
internal sealed class LineReader
{
    private const int LongestPreamble = 4;
    private const int SpareBytes = 64;

    private readonly string _name;
    private readonly Stream _input;
    private readonly byte[] _raw = new byte[1 << 16];

    // For a file in UTF-16 or UTF-32. Any other is taken as it is.
    private readonly Decoder? _decoder;
    private readonly char[] _decoded = [];
    private readonly Encoder _encoder = Encoding.UTF8.GetEncoder();

    // The text that is not yet handed out lies from _start to _end.
    private byte[] _buffer = new byte[1 << 19];
    private int _start;
    private int _end;
    private long _dropped;
    private bool _isAfterCarriageReturn;

    public LineReader(string name, Stream input)
    {
        _name = name;
        _input = input;
        var count = input.ReadAtLeast(_raw, LongestPreamble, throwOnEndOfStream: false);
        _decoder = TextEncodings.Detect(_raw.AsSpan(0, count), out var preamble)?.GetDecoder();
        if (_decoder is not null)
            _decoded = new char[_raw.Length];
        Append(_raw.AsSpan(preamble..count));
    }

    /// <summary>In bytes.</summary>
    public int LongestLine { get; init; } = Limits.LineBytes;

    /// <summary>That of the last line that was read, from 1.</summary>
    public int Number { get; private set; }

    /// <summary>Whether the last line that was read ended in a line break.</summary>
    public bool HasBreak { get; private set; }

    /// <summary>The bytes of UTF-8 that were read or skipped so far.</summary>
    public long Position => _dropped + _start;

    private Span<byte> Unread => _buffer.AsSpan(_start, _end - _start);

    /// <summary>The line is valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Next(out ReadOnlySpan<byte> line)
    {
        var length = FindLineBreak();
        HasBreak = length >= 0;
        line = HasBreak ? Unread[..length] : Unread;
        if (!HasBreak && line.IsEmpty)
            return false;

        _start += line.Length;
        if (HasBreak)
            _isAfterCarriageReturn = _buffer[_start++] == '\r';

        SkipLineFeedAfterCarriageReturn();
        Skip(bytes: 0, lines: 1);
        return true;
    }

    /// <summary>
    /// The next lines that have a line break, as far as about so many bytes go. They stay unread, and in their place
    /// until they are read or skipped. The buffer goes on for at least a vector's length after them.
    /// </summary>
    public ReadOnlyMemory<byte> Peek(int bytes)
    {
        while (Unread.Length < bytes && _input.Read(_raw) is > 0 and var count)
            Append(_raw.AsSpan(0, count));

        SkipLineFeedAfterCarriageReturn();
        Debug.Assert(_end + SpareBytes <= _buffer.Length);
        return _buffer.AsMemory(_start, Unread.LastIndexOfAny((byte)'\n', (byte)'\r') + 1);
    }

    /// <summary>Passes over some of the lines that <see cref="Peek"/> gave.</summary>
    public void Skip(int bytes, int lines)
    {
        _start += bytes;
        Number = int.CreateSaturating((long)Number + lines);
    }

    // Reads on until the unread text has a line break, and returns its offset there. Negative at the end of the file.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FindLineBreak()
    {
        var searched = 0;
        while (true)
        {
            SkipLineFeedAfterCarriageReturn();
            var found = Unread[searched..].IndexOfAny((byte)'\n', (byte)'\r');
            if (found >= 0)
                return searched + found;

            searched = Unread.Length;
            if (searched > LongestLine)
                throw TooLong();

            var count = _input.Read(_raw);
            if (count == 0)
                return -1;
            Append(_raw.AsSpan(0, count));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SkipLineFeedAfterCarriageReturn()
    {
        if (!_isAfterCarriageReturn || _start == _end)
            return;
        if (_buffer[_start] == '\n')
            _start++;
        _isAfterCarriageReturn = false;
    }

    private ModelException TooLong() =>
        new($"this line is longer than the limit of {LongestLine >> 20} MB", _name, Number + 1);

    private void Append(ReadOnlySpan<byte> bytes)
    {
        // As UTF-8, wide text takes less than twice its bytes.
        var unread = Unread;
        if (_buffer.Length < unread.Length + (2 * _raw.Length) + SpareBytes)
            _buffer = new byte[_buffer.Length * 2];
        unread.CopyTo(_buffer);
        _dropped += _start;
        _start = 0;
        _end = unread.Length;

        if (_decoder is null)
        {
            bytes.CopyTo(_buffer.AsSpan(_end));
            _end += bytes.Length;
            return;
        }

        var characters = _decoder.GetChars(bytes, _decoded, flush: false);
        _end += _encoder.GetBytes(_decoded.AsSpan(0, characters), _buffer.AsSpan(_end), flush: false);
    }
}
