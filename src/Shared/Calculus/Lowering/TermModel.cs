using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Storage;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Lowering;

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
}

/// <summary>
/// A model whose state spells out its term, for models that fork without a static bound or have too many local states.
/// <code>
/// | length in words: 16 bits | cells | tokens, from the next whole byte | Close | zeros up to a whole word |
/// </code>
/// Items in sequence are parallel. Since <c>||</c> associates to the left, only a later item needs Open and Close.
/// </summary>
internal sealed unsafe class TermModel(Model model, Term start, Field[] cells, int bits, Term[] listed)
    : LoweredModel(model, start, cells, bits)
{
    private readonly Dictionary<Term, int> _numbers = listed.Index().ToDictionary(t => t.Item, t => t.Index);

    public Term[] Listed { get; } = listed;

    public int FirstToken => (Bits + 7) / 8;

    public override StateShape Shape => StateShape.Variable;

    public override ulong[] Initial()
    {
        var tokens = Encode(Init, first: true);
        var state = new ulong[StateShape.CheckedWords(FirstToken + tokens.Length + 1)];
        Buffer.BlockCopy(tokens, 0, state, FirstToken, tokens.Length);
        state[0] |= (uint)state.Length;
        return WithInitialValues(state);
    }

    public override StateSpace NewSpace() => new TermSpace(this);

    /// <summary>The tokens of a term that stands first in its sequence, or later.</summary>
    public byte[] Encode(Term term, bool first)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        Write(writer, term, first);
        return bytes.ToArray();
    }

    public static int ReadToken(ref byte* at)
    {
        var value = 0;
        for (var shift = 0; ; shift += 7)
        {
            value |= (*at & 0x7F) << shift;
            if (*at++ < 0x80)
                return value;
        }
    }

    protected override Term DecodeTerm(ulong* state)
    {
        var at = (byte*)state + FirstToken;
        return ReadSequence(ref at);
    }

    private void Write(BinaryWriter writer, Term term, bool first)
    {
        if (term.IsStatic)
        {
            var parallel = term.Kind == TermKind.Parallel;
            if (!parallel || !first)
                writer.Write7BitEncodedInt(
                    parallel ? TermToken.Open
                    : term.Kind == TermKind.Encap ? TermToken.Encap
                    : TermToken.Hide
                );
            if (!parallel)
                writer.Write7BitEncodedInt(term.Symbol);
            foreach (var (i, part) in term.Parts.Index())
                Write(writer, part, i == 0);
            if (!parallel || !first)
                writer.Write7BitEncodedInt(TermToken.Close);
        }
        else if (_numbers.TryGetValue(term, out var number))
        {
            writer.Write7BitEncodedInt(TermToken.Listed + number);
        }
        else
        {
            var bytes = TermWriter.Canonical(Model, term);
            writer.Write7BitEncodedInt(TermToken.Unlisted);
            writer.Write7BitEncodedInt(bytes.Length);
            writer.Write(bytes);
        }
    }

    private Term ReadSequence(ref byte* at)
    {
        var items = new List<Term>();
        for (var token = ReadToken(ref at); token != TermToken.Close; token = ReadToken(ref at))
        {
            var operand = token is TermToken.Encap or TermToken.Hide or TermToken.Unlisted ? ReadToken(ref at) : 0;
            items.Add(
                token switch
                {
                    TermToken.Open => ReadSequence(ref at),
                    TermToken.Encap or TermToken.Hide => new Term(
                        token == TermToken.Encap ? TermKind.Encap : TermKind.Hide,
                        operand,
                        [],
                        [ReadSequence(ref at)]
                    ),
                    TermToken.Unlisted => TermReader.Canonical(Model, new ReadOnlySpan<byte>(at, operand)),
                    _ => Listed[token - TermToken.Listed],
                }
            );
            if (token == TermToken.Unlisted)
                at += operand;
        }
        return Term.Parallel([.. items]);
    }
}
