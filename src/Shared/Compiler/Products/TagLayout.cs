using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Products;

/// <summary>
/// Where the <i>tag</i> lies in a state of a product. The cells stay where they are.
/// <code>
/// fixed length:  | the inner state | tag |
/// otherwise:     | the inner state, with its length one higher | tag: a word |
/// </code>
/// </summary>
internal sealed unsafe class TagLayout
{
    private readonly StateShape _inner;
    private readonly Field _tag;

    public TagLayout(StateShape inner, int tags)
    {
        var layout = new Layout(inner.Bits);
        _inner = inner;
        _tag = layout.Add(0, tags - 1);
        Shape = inner.IsVariable ? inner : StateShape.Fixed(layout.Bits);
    }

    public StateShape Shape { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TagOf(ulong* state) =>
        (int)(_inner.IsVariable ? (long)state[Shape.WordsOf(state) - 1] : _tag.Read(state));

    /// <summary>Appends a transition to an inner state with a tag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(Successors into, LabelId label, Row inner, int tag)
    {
        var words = _inner.IsVariable ? StateShape.CheckedWords((inner.Length + 1) * sizeof(ulong)) : Shape.Words;
        var state = into.Add(label, words);
        state[words - 1] = 0;
        for (var i = 0; i < inner.Length; i++)
            state[i] = inner.Words[i];

        if (_inner.IsVariable)
            (state[0], state[words - 1]) = (state[0] + 1, (ulong)tag);
        else
            state[_tag.Word] |= _tag.Place(tag);
    }

    /// <summary>Takes the tag off a copy of a state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Row Untag(ulong* copy)
    {
        if (_inner.IsVariable)
            copy[0]--;
        else
            _tag.Write(copy, 0);

        return _inner.RowAt(copy);
    }

    public bool AgreeOnInner(Row one, Row other)
    {
        if (_inner.IsVariable)
            return one.Span[..^1].SequenceEqual(other.Span[..^1]);

        // The tag is the last field.
        ulong Untagged(Row state) => state.Words[_tag.Word] ^ _tag.Place(TagOf(state.Words));
        return one.Span[.._tag.Word].SequenceEqual(other.Span[.._tag.Word]) && Untagged(one) == Untagged(other);
    }

    public (int Tag, ulong[] Inner) Split(ulong[] state)
    {
        ulong[] copy = [.. state];
        fixed (ulong* words = copy)
            return (TagOf(words), Untag(words).ToArray());
    }

    public ulong[] Tagged(ulong[] inner, int tag)
    {
        var buffer = new Successors();
        fixed (ulong* words = inner)
            Append(buffer, LabelId.Tau, new Row(words, inner.Length), tag);

        var state = Shape.Copy(buffer.Targets);
        GC.KeepAlive(buffer);
        return state;
    }
}
