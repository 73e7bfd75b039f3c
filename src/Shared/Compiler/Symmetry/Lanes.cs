using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// The plain bits of the cells that belong to one symmetric value alone, such as all of <c>cache[i]</c> and whether
/// <c>i</c> is in a set. A <i>lane</i> gathers up to a word of them, in the same order for every value of a sort, so
/// that they are coloured and moved at once. It is immutable.
/// </summary>
internal sealed unsafe class Lanes
{
    private readonly Lane[] _lanes;
    private readonly Piece[] _pieces;

    /// <param name="orbits">Each has a plain point for every value of one sort, in the order of the values.</param>
    public Lanes(IEnumerable<Point[]> orbits)
    {
        var lanes = new List<Lane>();
        var pieces = new List<Piece>();
        foreach (var together in orbits.GroupBy(orbit => orbit[0].Value).SelectMany(InWords))
        {
            for (var place = 0; place < together[0].Length; place++)
            {
                pieces.AddRange(PiecesOf(lanes.Count, together.Select(orbit => orbit[place])));
                var point = together[0][place];
                lanes.Add(new Lane(point.Key, point.Value));
            }
        }

        _lanes = [.. lanes];
        _pieces = [.. pieces];
    }

    /// <summary>The words that all lanes of all values take.</summary>
    public int Count => _lanes.Length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read(ulong* state, Span<ulong> contents)
    {
        contents.Clear();
        foreach (ref readonly var piece in _pieces.AsSpan())
            contents[piece.Lane] |= BitGather.Extract(state[piece.Word], piece.Mask) << piece.Shift;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Colour(ReadOnlySpan<ulong> contents, Span<ulong> colours)
    {
        var lanes = _lanes;
        for (var number = 0; number < lanes.Length; number++)
            colours[lanes[number].Value] += Mixing.Of(lanes[number].Key + contents[number]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Permute(ReadOnlySpan<ulong> contents, ReadOnlySpan<int> labelling, Span<ulong> permuted)
    {
        var lanes = _lanes;
        for (var number = 0; number < lanes.Length; number++)
        {
            // The same lane of the other values lies beside it.
            var value = lanes[number].Value;
            permuted[number - value + labelling[value]] = contents[number];
        }
    }

    /// <param name="target">Has zeros in all lanes.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ReadOnlySpan<ulong> contents, ulong* target)
    {
        foreach (ref readonly var piece in _pieces.AsSpan())
            target[piece.Word] |= BitGather.Deposit(contents[piece.Lane] >> piece.Shift, piece.Mask);
    }

    private static IEnumerable<List<Point[]>> InWords(IEnumerable<Point[]> orbits)
    {
        var together = new List<Point[]>();
        var width = 0;
        foreach (var orbit in orbits.OrderBy(orbit => orbit[0].Offset))
        {
            if (width + orbit[0].Width > BitString.WordBits)
            {
                yield return together;
                together = [];
                width = 0;
            }

            together.Add(orbit);
            width += orbit[0].Width;
        }

        yield return together;
    }

    // A piece takes as many of the lane's bits as lie in one word in ascending order.
    private static List<Piece> PiecesOf(int lane, IEnumerable<Point> points)
    {
        var pieces = new List<Piece>();
        var offsets = points.SelectMany(point => Enumerable.Range(0, point.Width).Select(bit => point.Offset + bit));
        foreach (var (shift, offset) in offsets.Index())
        {
            var word = (int)(offset / BitString.WordBits);
            var bit = 1UL << (int)(offset % BitString.WordBits);
            if (pieces is [.., var last] && last.Word == word && last.Mask < bit)
                pieces[^1] = last with { Mask = last.Mask | bit };
            else
                pieces.Add(new Piece(bit, word, lane, shift));
        }

        return pieces;
    }

    /// <param name="Key">The same for every value.</param>
    private readonly record struct Lane(ulong Key, int Value);

    /// <param name="Shift">Where its bits start in the lane.</param>
    private readonly record struct Piece(ulong Mask, int Word, int Lane, int Shift);
}
