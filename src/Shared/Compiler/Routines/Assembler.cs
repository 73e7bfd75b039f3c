using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>Writes a routine statement by statement, and hands out its registers and its scratch memory.</summary>
internal sealed class Assembler
{
    /// <summary>The JIT stops optimising a method that is much longer.</summary>
    public const int MostStatements = 400;

    // A longer run of bits is handled in a loop.
    private const int MostUnrolledWords = 8;

    // It is taken from the stack.
    private const int MostScratchWords = 32 * Limits.StateWords;

    private readonly List<Statement> _statements = [];
    private readonly Mark _error = new();
    private int _registers;
    private int _scratchWords;
    private int _mostRegisters;
    private int _mostScratchWords;

    public Assembler() => Fault = _error;

    /// <summary>Where a run-time error goes.</summary>
    public Mark Fault { get; set; }

    /// <summary>The place in the model that is blamed if a value is too wide.</summary>
    public Location Source { get; set; }

    public bool IsFull => _statements.Count >= MostStatements;

    public Listing Finish(Node result, RowFormat row)
    {
        Add(new Statement(StatementKind.Return, result));
        Place(_error);
        Add(new Statement(StatementKind.Return, RunTimeFault.Result));
        return new Listing([.. _statements], _mostRegisters, _mostScratchWords, row);
    }

    public void Add(Statement statement)
    {
        WorkBudget.Check();
        _statements.Add(statement);
    }

    /// <summary>Writes code whose registers and scratch memory are free again after it.</summary>
    public void Scoped(Action write)
    {
        var (registers, scratchWords) = (_registers, _scratchWords);
        write();
        (_registers, _scratchWords) = (registers, scratchWords);
    }

    public Node NewRegister(Node initial)
    {
        var register = Node.Register(_registers++);
        _mostRegisters = Math.Max(_mostRegisters, _registers);
        Set(register, initial);
        return register;
    }

    /// <summary>The node, to be used more than once but computed only here.</summary>
    public Node Keep(Node node) => node.Kind is NodeKind.Constant or NodeKind.Register ? node : NewRegister(node);

    public void Set(Node register, Node value) => Add(new Statement(StatementKind.Set, value, register));

    public void Reserve(int transitions) => Add(new Statement(StatementKind.Reserve, transitions));

    public void Place(Mark mark) => mark.Place = _statements.Count;

    public void Jump(Mark to) => JumpIf(1, to);

    public void JumpIf(Node condition, Mark to)
    {
        if (!condition.Is(0))
            Add(new Statement(StatementKind.Jump, condition, Mark: to));
    }

    /// <summary>Writes code that may jump to its own end.</summary>
    public void Skippable(Action<Mark> write)
    {
        var end = new Mark();
        write(end);
        Place(end);
    }

    public void Unless(Node condition, Action write) =>
        Skippable(end =>
        {
            JumpIf(condition, end);
            write();
        });

    /// <summary>Writes code that may jump to a second piece, which is passed over if it does not.</summary>
    public void Either(Action<Mark> first, Action second) =>
        Skippable(end =>
        {
            Skippable(otherwise =>
            {
                first(otherwise);
                Jump(end);
            });
            second();
        });

    /// <summary>Whether some code comes to its end, and does not jump to the mark that it is given.</summary>
    public Node Passes(Action<Mark> write)
    {
        var passed = NewRegister(0);
        Skippable(failed =>
        {
            Scoped(() => write(failed));
            Set(passed, 1);
        });
        return passed;
    }

    /// <summary>Runs the body for each number from the first to the last, both included.</summary>
    public void Loop(Node first, Node last, Action<Node> body)
    {
        var limit = Keep(last);
        var counter = NewRegister(first);
        Skippable(end =>
        {
            JumpIf(limit.Below(first.IsConstant ? first : counter), end);
            var top = new Mark();
            Place(top);
            Scoped(() => body(counter));
            JumpIf(counter.EqualTo(limit), end);
            Set(counter, counter + 1);
            Jump(top);
        });
    }

    public void While(Node condition, Action body) =>
        Skippable(end =>
        {
            var top = new Mark();
            Place(top);
            JumpIf(!condition, end);
            Scoped(body);
            Jump(top);
        });

    /// <summary>Runs the body, which is written just once, with the offset and the bits of each word.</summary>
    public void ForEachWord(BitRun bits, Action<Node, Node> body)
    {
        if (bits.FitsWord)
        {
            body(0, bits.Word);
            return;
        }

        var last = BitString.WordsFor(bits.Width) - 1L;
        var lastOffset = last * BitString.WordBits;
        Loop(0, last, number =>
        {
            var offset = Keep(number * BitString.WordBits);
            var word = NewRegister(bits.Slice(lastOffset, bits.Width - lastOffset).Word);
            Unless(number.EqualTo(last), () => Set(word, bits.Slice(offset, BitString.WordBits).Word));
            body(offset, word);
        });
    }

    /// <summary>Bits that are all zero, to be filled with <see cref="Write"/>.</summary>
    /// <exception cref="ModelException">They are too many.</exception>
    public BitRun NewBuffer(long width)
    {
        if (width <= BitString.WordBits)
            return new BitRun(width, NewRegister(0));

        var words = BitString.WordsFor(width);
        if (width > 2L * Limits.ValueBits || _scratchWords + words > MostScratchWords)
        {
            throw new ModelException(
                Source,
                $"working this out takes a value larger than the limit of {Limits.ValueBits >> 13} KB; "
                    + "a collection takes room for all that it might hold"
            );
        }

        var whole = new BitRun(
            (long)words * BitString.WordBits,
            (long)_scratchWords * BitString.WordBits,
            Region.Scratch
        );
        _scratchWords += words;
        _mostScratchWords = Math.Max(_mostScratchWords, _scratchWords);
        InWords(whole.Width, (offset, bits) => Store(whole.Slice(offset, bits), 0));
        return whole with { Width = width };
    }

    /// <summary>Puts bits into memory, or into a buffer at a place that is still zero.</summary>
    public void Write(BitRun into, Node offset, BitRun source)
    {
        if (source.Width == 0)
            return;

        // A word that is no register stands for a place that cannot exist, in code that is never reached.
        if (into.Region is null)
        {
            if (into.At.Kind == NodeKind.Register)
                Set(into.At, into.At | (source.Word << offset));
            return;
        }

        var place = into.Slice(source.FitsWord ? offset : Keep(offset), source.Width);
        InWords(source.Width, (at, bits) => Store(place.Slice(at, bits), source.Slice(at, bits).Word));
    }

    /// <summary>As <see cref="Write"/>, whatever the place holds.</summary>
    public void Overwrite(BitRun into, Node offset, BitRun source)
    {
        if (into.Region is not null || source.Width == 0)
        {
            Write(into, offset, source);
            return;
        }

        var at = Keep(offset);
        var place = (Node)(long)BitString.Mask((int)source.Width) << at;
        Set(into.At, (into.At & (place ^ -1)) | (source.Word << at));
    }

    /// <summary>Some bits one after the other, and zeros up to a width.</summary>
    public BitRun Join(IEnumerable<BitRun> parts, long width)
    {
        var offset = 0L;
        var joined = width <= BitString.WordBits ? new BitRun(width, 0) : NewBuffer(width);
        foreach (var part in parts.Where(part => part.Width > 0))
        {
            if (joined.FitsWord)
                joined = joined with { At = joined.At | (part.Word << offset) };
            else
                Write(joined, offset, part);

            offset += part.Width;
        }

        return joined;
    }

    /// <summary>Sums up or joins something of each word of two runs of one width.</summary>
    public Node Fold(BitRun a, BitRun b, Func<Node, Node, Node> ofWords, NodeKind join)
    {
        if (a.FitsWord)
            return ofWords(a.Word, b.Word);

        var total = NewRegister(0);
        InWords(a.Width, (at, bits) =>
            Set(total, Node.Of(join, total, ofWords(a.Slice(at, bits).Word, b.Slice(at, bits).Word)))
        );
        return total;
    }

    public Node AreEqual(BitRun a, BitRun b) =>
        a.FitsWord ? a.Word.EqualTo(b.Word) : Fold(a, b, (x, y) => x ^ y, NodeKind.Or).EqualTo(0);

    /// <summary>Replaces each word of a buffer by something of it and of the same word of other bits.</summary>
    public void Update(BitRun buffer, BitRun other, Func<Node, Node, Node> ofWords)
    {
        if (buffer.Region is null)
            Set(buffer.At, ofWords(buffer.At, other.Word));
        else
            InWords(buffer.Width, (at, bits) =>
                Store(buffer.Slice(at, bits), ofWords(buffer.Slice(at, bits).Word, other.Slice(at, bits).Word))
            );
    }

    private void Store(BitRun place, Node value) => Add(new Statement(StatementKind.Store, value, place.Word));

    // Calls the body with the offset and the width of each piece of at most a word.
    private void InWords(long width, Action<Node, int> body)
    {
        var (words, rest) = Math.DivRem(width, BitString.WordBits);
        if (words > MostUnrolledWords)
        {
            Loop(0, words - 1, word => body(word * BitString.WordBits, BitString.WordBits));
        }
        else
        {
            for (var word = 0; word < words; word++)
                body(word * BitString.WordBits, BitString.WordBits);
        }

        if (rest > 0)
            body(width - rest, (int)rest);
    }
}
