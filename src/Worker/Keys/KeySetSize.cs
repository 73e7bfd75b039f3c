using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys;

/// <summary>The layout of a <see cref="KeySet"/>.</summary>
/// <param name="KeyBits">The most that a key may have.</param>
internal readonly record struct KeySetSize(long Buckets, int SlotBytes, int KeyBits)
{
    public const int BucketBits = 6;
    public const int BucketBytes = 1 << BucketBits;

    /// <summary>How many buckets a key may be in, from its home on.</summary>
    public const int Reach = 1 << ReachBits;

    private const int ReachBits = 2;
    private const double MostLoad = 0.86;
    private const int SpareKeyBits = 4;

    public long Bytes => (Buckets + Reach) * BucketBytes;

    /// <summary>How many keys it is meant for. It stays exact with more.</summary>
    public long Room => (long)(Buckets * (BucketBytes / SlotBytes) * MostLoad);

    /// <summary>The most bits for which its slots can tell the keys within reach apart.</summary>
    public int MostKeyBits => Math.Min(64, (8 * SlotBytes) - ReachBits + (int)long.Log2(Buckets));

    /// <summary>
    /// A large set pays for the whole of its last huge page. This is the nearest size that fills it, if that is good
    /// for as many bits. It has at least four fifths of the room.
    /// </summary>
    public KeySetSize InWholePages()
    {
        var pages = (Bytes + (Pages.HugeBytes / 2)) / Pages.HugeBytes;
        var rounded = this with { Buckets = (pages * Pages.HugeBytes / BucketBytes) - Reach };
        return Pages.UsesHugePages(Bytes) && rounded.MostKeyBits >= KeyBits ? rounded : this;
    }

    /// <summary>Folded keys get longer, and each time that they outgrow a set it must be made anew.</summary>
    public KeySetSize WithSpareKeyBits() => this with { KeyBits = Math.Min(KeyBits + SpareKeyBits, MostKeyBits) };

    /// <summary>The smallest with room for so many keys of so many bits.</summary>
    public static KeySetSize For(long keys, int keyBits)
    {
        KeySetSize WithSlotsOf(int bytes)
        {
            var forRoom = (long)(keys / (MostLoad * (BucketBytes / bytes))) + 2;
            var bitsOfHome = Math.Max(0, keyBits + ReachBits - (8 * bytes));
            return new KeySetSize(Math.Max(forRoom, 1L << bitsOfHome), bytes, Math.Max(1, keyBits));
        }

        static KeySetSize Smaller(KeySetSize a, KeySetSize b) => a.Buckets <= b.Buckets ? a : b;

        return Smaller(WithSlotsOf(sizeof(ushort)), Smaller(WithSlotsOf(sizeof(uint)), WithSlotsOf(sizeof(ulong))));
    }
}
