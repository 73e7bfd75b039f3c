using System.Runtime.InteropServices;
using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Spaces;

/// <summary>
/// The next-state function of the term encoding. One pass over the tokens gathers the steps that are offered, pairing
/// and filtering them as each operator closes. A successor is the state with one or two leaves replaced.
/// </summary>
internal sealed unsafe class TermSpace(TermModel program) : StateSpace
{
    private readonly TermLeaves _leaves = new(program);
    private readonly List<Offer> _offers = [];
    private readonly Stack<(int Token, int Names, int FirstOffer)> _open = new();
    private readonly (int Partner, int Result)[][] _partners = Partners(program.Model);

    public override bool Expand(ulong* state, Successors into)
    {
        var (firstEntry, firstWord) = (into.Count, into.Words);
        try
        {
            if (!Gather(state, out var end))
                return false;
            foreach (ref readonly var offer in CollectionsMarshal.AsSpan(_offers))
                Emit(state, end, offer, into);
            into.RemoveDuplicates(firstEntry, firstWord, StateShape.Variable);
            return true;
        }
        catch (ModelException)
        {
            // A term that the compiler did not list fails to unfold.
            (into.Count, into.Words) = (firstEntry, firstWord);
            return false;
        }
    }

    private static (int, int)[][] Partners(Model model)
    {
        var pairs = model.Communications.ToLookup(c => c.Key.Item1, c => (c.Key.Item2, c.Value));
        return [.. model.Actions.Select((_, action) => pairs[action].ToArray())];
    }

    private bool Gather(ulong* state, out int end)
    {
        _offers.Clear();
        _open.Clear();
        var interpreter = new Interpreter(program, state);
        var at = (byte*)state + program.FirstToken;
        var (first, sequenceStart, communicates) = (true, 0, program.Model.Communications.Count > 0);
        while (true)
        {
            var start = (int)(at - (byte*)state);
            var token = TermModel.ReadToken(ref at);
            var itemStart = _offers.Count;
            if (token is TermToken.Open or TermToken.Encap or TermToken.Hide)
            {
                _open.Push((token, token == TermToken.Open ? 0 : TermModel.ReadToken(ref at), sequenceStart));
                (first, sequenceStart) = (true, itemStart);
                continue;
            }
            if (token == TermToken.Close)
            {
                end = start + 1;
                if (!_open.TryPop(out var scope))
                    return !interpreter.Faulted;
                if (scope.Token != TermToken.Open)
                    Filter(sequenceStart, scope.Token == TermToken.Hide, program.Model.NameSets[scope.Names]);
                (itemStart, sequenceStart) = (sequenceStart, scope.FirstOffer);
            }
            else
            {
                var length = token == TermToken.Unlisted ? TermModel.ReadToken(ref at) : 0;
                var steps =
                    token == TermToken.Unlisted
                        ? _leaves.Unlisted(new ReadOnlySpan<byte>(at, length))
                        : _leaves.Listed(token - TermToken.Listed);
                at += length;
                foreach (var leaf in steps)
                {
                    var holds = leaf.Guard?.Evaluate(state) ?? 1;
                    interpreter.Faulted |= holds == Condition.Fault;
                    if (holds == 1 && interpreter.Take(leaf.Step, out var effect))
                        _offers.Add(
                            new Offer(
                                effect,
                                leaf.Step.Symbol,
                                new Splice(leaf, start, (int)(at - (byte*)state), first),
                                default
                            )
                        );
                }
            }
            first = false;
            if (communicates)
                interpreter.Faulted |= !Pair(sequenceStart, itemStart);
        }
    }

    // Adds the handshakes between the item that just ended and the earlier items of its sequence.
    private bool Pair(int sequenceStart, int itemStart)
    {
        for (int j = itemStart, itemEnd = _offers.Count; j < itemEnd; j++)
        {
            var right = _offers[j];
            if (!right.IsAction)
                continue;
            foreach (var (partner, result) in _partners[right.Symbol])
            {
                var wanted = program.Labels.Rename(right.Effect.Label, right.Symbol, partner);
                for (var i = sequenceStart; i < itemStart; i++)
                {
                    if (CollectionsMarshal.AsSpan(_offers)[i].Effect.Label != wanted)
                        continue;
                    if (program.Labels.Rename(right.Effect.Label, right.Symbol, result) is not { } label)
                        return false;
                    _offers.Add(new Offer(new Effect(label, -1, 0), result, _offers[i].Left, right.Left));
                }
            }
        }
        return true;
    }

    private void Filter(int firstOffer, bool hide, NameSet names)
    {
        var kept = firstOffer;
        for (var i = firstOffer; i < _offers.Count; i++)
        {
            var offer = _offers[i];
            var named = offer.IsAction
                ? names.HasAction(offer.Symbol)
                : offer.Effect.Cell >= 0 && names.HasVariable(offer.Symbol);
            if (!named)
                _offers[kept++] = offer;
            else if (hide)
                _offers[kept++] = offer with { Effect = offer.Effect with { Label = LabelTable.Tau } };
        }
        CollectionsMarshal.SetCount(_offers, kept);
    }

    private void Emit(ulong* state, int end, in Offer offer, Successors into)
    {
        var (left, right) = (offer.Left, offer.Right.Leaf is null ? new Splice(null, end, end, false) : offer.Right);
        var (leftTokens, rightTokens) = (left.Leaf!.Tokens(left.First), right.Leaf?.Tokens(right.First) ?? []);
        var words = StateShape.CheckedWords(
            end + leftTokens.Length - (left.End - left.Start) + rightTokens.Length - (right.End - right.Start)
        );
        var target = into.Add(offer.Effect.Label, words);
        target[words - 1] = 0;
        var source = new ReadOnlySpan<byte>(state, end);
        var at = (byte*)target;
        Append(ref at, source[..left.Start]);
        Append(ref at, leftTokens);
        Append(ref at, source[left.End..right.Start]);
        Append(ref at, rightTokens);
        Append(ref at, source[right.End..]);
        *(ushort*)target = (ushort)words;
        if (offer.Effect.Cell >= 0)
            program.Cells[offer.Effect.Cell].Write(target, offer.Effect.Value);
    }

    private static void Append(ref byte* at, ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(new Span<byte>(at, bytes.Length));
        at += bytes.Length;
    }

    /// <summary>The bytes of a leaf in the source state, and the step that replaces them.</summary>
    private readonly record struct Splice(LeafStep? Leaf, int Start, int End, bool First);

    private readonly record struct Offer(Effect Effect, int Symbol, Splice Left, Splice Right)
    {
        public bool IsAction => Effect.Cell < 0 && Effect.Label != LabelTable.Tau;
    }
}
