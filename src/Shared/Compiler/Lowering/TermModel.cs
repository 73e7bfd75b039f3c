using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.Lowering;

/// <summary>The tokens of the term encoding, each a varint. They are part of the stored format.</summary>
internal static class TermToken
{
    /// <summary>Ends the sequence that one of the next three opened, or the whole term.</summary>
    public const int Close = 0;
    public const int Open = 1;

    /// <summary>Followed by the number of the name set.</summary>
    public const int Encap = 2;
    public const int Hide = 3;

    /// <summary>A sequential term that is not listed: followed by its length and its canonical bytes.</summary>
    public const int Unlisted = 4;

    /// <summary>Plus the number of a listed sequential term.</summary>
    public const int Listed = 5;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe int Read(ref byte* at) => (int)Varint.Read(ref at);

    /// <summary>Reads what follows <see cref="Unlisted"/>.</summary>
    public static unsafe ReadOnlySpan<byte> ReadUnlisted(ref byte* at)
    {
        var length = Read(ref at);
        at += length;
        return new ReadOnlySpan<byte>(at - length, length);
    }
}

/// <summary>Where a term stands in a sequence. Only a later one that is parallel needs Open and Close.</summary>
internal enum SequencePlace
{
    First,
    Later,
}

/// <summary>
/// A model whose state spells out its term, for models that fork without a static bound or have too many local states.
/// <code>
/// | length in words: 16 bits | cells | tokens, from the next whole byte | Close | zeros up to a whole word |
/// </code>
/// Items in sequence are parallel, and <c>||</c> associates to the left.
/// </summary>
internal sealed unsafe class TermModel(Model model, Term start, Field[] cells, int bits, Term[] listed)
    : LoweredModel(model, start, cells, bits)
{
    private readonly Dictionary<Term, int> _numbers = listed.Index().ToDictionary(t => t.Item, t => t.Index);

    /// <summary>The sequential terms that have a number.</summary>
    public Term[] Listed { get; } = listed;

    /// <summary>The byte of a state at which its tokens start.</summary>
    public int FirstToken => (Bits + 7) / 8;

    public override StateShape Shape => StateShape.Variable;

    /// <summary>Why the model has no packed encoding. It is not stored.</summary>
    public Refusal? Refusal { get; init; }

    public ulong[] Encode(Configuration configuration) =>
        WithValuation(WithoutValuation(configuration.Process), configuration.Valuation);

    /// <summary>The tokens of a term.</summary>
    public byte[] Encode(Term term, SequencePlace place)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        Write(writer, term, place);
        return bytes.ToArray();
    }

    protected override ulong[] EncodeStart() => WithoutValuation(Init);

    protected override Term DecodeTerm(ulong* state)
    {
        var at = (byte*)state + FirstToken;
        return ReadSequence(ref at);
    }

    private ulong[] WithoutValuation(Term process)
    {
        byte[] tokens = [.. Encode(process, SequencePlace.First), TermToken.Close];
        var state = new ulong[StateShape.CheckedWords(FirstToken + tokens.Length)];
        Buffer.BlockCopy(tokens, 0, state, FirstToken, tokens.Length);
        state[0] |= (uint)state.Length;
        return state;
    }

    private void Write(BinaryWriter writer, Term term, SequencePlace place)
    {
        switch (term.Kind)
        {
            case TermKind.Parallel when place == SequencePlace.First:
                WriteSequence(writer, term.Parts);
                break;
            case TermKind.Parallel:
                writer.Write7BitEncodedInt(TermToken.Open);
                WriteSequence(writer, term.Parts);
                writer.Write7BitEncodedInt(TermToken.Close);
                break;
            case TermKind.Encap or TermKind.Hide:
                writer.Write7BitEncodedInt(term.Kind == TermKind.Encap ? TermToken.Encap : TermToken.Hide);
                writer.Write7BitEncodedInt(term.Symbol);
                WriteSequence(writer, term.Parts);
                writer.Write7BitEncodedInt(TermToken.Close);
                break;
            default:
                WriteSequential(writer, term);
                break;
        }
    }

    private void WriteSequence(BinaryWriter writer, Term[] items)
    {
        foreach (var (i, item) in items.Index())
            Write(writer, item, i == 0 ? SequencePlace.First : SequencePlace.Later);
    }

    private void WriteSequential(BinaryWriter writer, Term term)
    {
        if (_numbers.TryGetValue(term, out var number))
        {
            writer.Write7BitEncodedInt(TermToken.Listed + number);
            return;
        }

        var bytes = TermWriter.Canonical(Model, term);
        writer.Write7BitEncodedInt(TermToken.Unlisted);
        writer.Write7BitEncodedInt(bytes.Length);
        writer.Write(bytes);
    }

    private Term ReadSequence(ref byte* at)
    {
        var items = new List<Term>();
        for (var token = TermToken.Read(ref at); token != TermToken.Close; token = TermToken.Read(ref at))
            items.Add(ReadItem(token, ref at));
        return Term.Parallel([.. items]);
    }

    private Term ReadItem(int token, ref byte* at) =>
        token switch
        {
            TermToken.Open => ReadSequence(ref at),
            TermToken.Encap => new Term(TermKind.Encap, TermToken.Read(ref at), [], [ReadSequence(ref at)]),
            TermToken.Hide => new Term(TermKind.Hide, TermToken.Read(ref at), [], [ReadSequence(ref at)]),
            TermToken.Unlisted => TermReader.Canonical(Model, TermToken.ReadUnlisted(ref at)),
            _ => Listed[token - TermToken.Listed],
        };
}
