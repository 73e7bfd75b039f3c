using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Worker.Keys.Disk;

/// <summary>Keys in ascending order and each once, a few at a time. A tree of such streams merges many.</summary>
internal abstract unsafe class SortedStream
{
    private const int KeysAtOnce = 512;

    private readonly ulong[] _keys = new ulong[KeysAtOnce];
    private int _next;
    private int _end;

    /// <summary>The next keys, which <see cref="Skip"/> takes off. Empty at the end.</summary>
    public ReadOnlySpan<ulong> Peek()
    {
        if (_next == _end)
            (_next, _end) = (0, Fill(_keys));

        return _keys.AsSpan(_next.._end);
    }

    public void Skip(int count) => _next += count;

    /// <summary>The keys between two positions of a file.</summary>
    public static SortedStream Of(KeyFile file, long first, long end, PageBuffer buffer) =>
        new FromFile(new KeyFileReader(file, buffer), first, end);

    public static SortedStream Merge(ReadOnlySpan<SortedStream> streams) =>
        streams is [var only]
            ? only
            : new Merged(Merge(streams[..(streams.Length / 2)]), Merge(streams[(streams.Length / 2)..]));

    /// <summary>Takes as many keys as there are, or as fit. Returns their number.</summary>
    public int CopyTo(Span<ulong> room)
    {
        var count = 0;
        for (int some; (some = Math.Min(Peek().Length, room.Length - count)) > 0; count += some)
        {
            Peek()[..some].CopyTo(room[count..]);
            Skip(some);
        }

        return count;
    }

    public void CopyTo(KeyFile file)
    {
        for (var keys = Peek(); !keys.IsEmpty; keys = Peek())
        {
            file.Append(keys);
            Skip(keys.Length);
        }
    }

    /// <summary>Writes the next keys, and returns their number, which is 0 only at the end.</summary>
    protected abstract int Fill(Span<ulong> room);

    private sealed class FromFile(KeyFileReader reader, long first, long end) : SortedStream
    {
        private long _position = first;

        protected override int Fill(Span<ulong> room)
        {
            WorkBudget.CheckStop();
            var count = (int)Math.Min(room.Length, end - _position);
            fixed (ulong* keys = room)
                reader.Read(_position, count, keys);
            _position += count;
            return count;
        }
    }

    private sealed class Merged(SortedStream left, SortedStream right) : SortedStream
    {
        protected override int Fill(Span<ulong> room)
        {
            var count = 0;
            while (count < room.Length && !left.Peek().IsEmpty && !right.Peek().IsEmpty)
                count += MergeSome(room[count..]);

            return count > 0 ? count : (left.Peek().IsEmpty ? right : left).CopyTo(room);
        }

        // Which of two keys is less cannot be predicted, so it is taken without a branch.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private int MergeSome(Span<ulong> room)
        {
            var (lefts, rights) = (left.Peek().Length, right.Peek().Length);
            fixed (
                ulong* firstLeft = left.Peek(),
                    firstRight = right.Peek(),
                    first = room
            )
            {
                var ofLeft = firstLeft;
                var ofRight = firstRight;
                var merged = first;
                while (merged < first + room.Length && ofLeft < firstLeft + lefts && ofRight < firstRight + rights)
                {
                    var (one, other) = (*ofLeft, *ofRight);
                    var takesLeft = (long)Unsafe.BitCast<bool, byte>(one <= other);
                    *merged++ = other ^ ((one ^ other) & (ulong)-takesLeft);
                    ofLeft += takesLeft;
                    ofRight += Unsafe.BitCast<bool, byte>(other <= one);
                }

                left.Skip((int)(ofLeft - firstLeft));
                right.Skip((int)(ofRight - firstRight));
                return (int)(merged - first);
            }
        }
    }
}
