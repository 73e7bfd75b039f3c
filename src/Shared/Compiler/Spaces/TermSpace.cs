using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Codegen;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;

namespace GlobalVars.Compiler.Spaces;

/// <summary>
/// The next-state function of the term encoding. One pass over the tokens gathers the steps that are offered, pairing
/// and filtering them as each operator closes. A successor is the state with one or two leaves replaced.
/// </summary>
internal sealed unsafe class TermSpace(TermModel program, StepCounter? counter = null) : StateSpace
{
    private readonly TermLeaves _leaves = new(program, counter?.Marks);
    private readonly (int Partner, int Result)[][] _partners = program.Model.Partners();
    private readonly bool _communicates = program.Model.Communications.Count > 0;

    // In the order of the tokens, so the offers of an item or of a sequence are all those from some index on.
    private readonly List<Offer> _offers = [];
    private readonly Stack<OpenOperator> _open = new();
    private readonly Dictionary<(ulong Left, ulong Right), ulong> _handshakeMarks = [];

    // The rows that routines have appended for this state.
    private readonly Successors _rows = new();
    private LiteralSpace? _literal;
    private bool _hasUnlistable;

    public override bool Expand(ulong* state, Successors into)
    {
        var start = into.End;
        try
        {
            var isSound = GatherOffers(state, out var usedBytes);
            if (_hasUnlistable)
                return (_literal ??= new LiteralSpace(program, counter)).Expand(state, into);
            if (!isSound)
                return false;

            var source = new ReadOnlySpan<byte>(state, usedBytes);
            foreach (ref readonly var offer in CollectionsMarshal.AsSpan(_offers))
            {
                WorkBudget.CheckStop();
                Take(offer, source, into);
            }

            if (counter is null)
                into.RemoveDuplicates(start, StateShape.Variable);
            else
                counter.Finish(into, start, StateShape.Variable, mayRepeat: true);

            return true;
        }
        catch (ModelException)
        {
            // A term that the compiler did not list fails to unfold, or the SOS has met an error.
            into.Truncate(start);
            return false;
        }
    }

    private static void Append(ref byte* at, ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(new Span<byte>(at, bytes.Length));
        at += bytes.Length;
    }

    /// <summary>False if the state evaluates a run-time error.</summary>
    /// <param name="usedBytes">The length of the state without its padding.</param>
    private bool GatherOffers(ulong* state, out int usedBytes)
    {
        WorkBudget.CheckStop();
        _offers.Clear();
        _open.Clear();
        _rows.Clear();
        _hasUnlistable = false;
        var interpreter = new Interpreter(program, state);
        var origin = (byte*)state;
        var at = origin + program.FirstToken;
        var place = SequencePlace.First;
        var firstOfSequence = 0;
        while (true)
        {
            var tokenStart = (int)(at - origin);
            var token = TermToken.Read(ref at);
            var firstOfItem = _offers.Count;
            if (token is TermToken.Open or TermToken.Encap or TermToken.Hide)
            {
                var nameSet = token == TermToken.Open ? 0 : TermToken.Read(ref at);
                _open.Push(new OpenOperator(token, nameSet, firstOfSequence));
                firstOfSequence = firstOfItem;
                place = SequencePlace.First;
                continue;
            }

            if (token != TermToken.Close)
            {
                var steps =
                    token == TermToken.Unlisted
                        ? _leaves.Unlisted(TermToken.ReadUnlisted(ref at))
                        : _leaves.Listed(token - TermToken.Listed);
                OfferEnabled(steps, new Leaf(tokenStart, (int)(at - origin), place), state, ref interpreter);
            }
            else if (_open.TryPop(out var closed))
            {
                // The sequence that ends here is one item of the sequence around it.
                if (closed.Token != TermToken.Open)
                    Restrict(firstOfSequence, closed);
                firstOfItem = firstOfSequence;
                firstOfSequence = closed.FirstOfOuterSequence;
            }
            else
            {
                usedBytes = (int)(at - origin);
                return !interpreter.Faulted;
            }

            place = SequencePlace.Later;
            if (_communicates && !OfferHandshakes(firstOfSequence, firstOfItem))
                interpreter.Faulted = true;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void OfferEnabled(LeafStep[] steps, Leaf leaf, ulong* state, ref Interpreter interpreter)
    {
        if (steps == TermLeaves.Unlistable)
        {
            _hasUnlistable = true;
            return;
        }

        foreach (var any in steps)
        {
            if (any is not PlainStep step)
            {
                interpreter.Faulted |= !OfferRows((RoutineStep)any, leaf, state);
                continue;
            }

            var guard = step.Guard?.Evaluate(state) ?? Condition.True;
            interpreter.Faulted |= guard == Condition.Fault;
            if (guard == Condition.True && interpreter.Take(step.Step, out var effect))
                _offers.Add(
                    new Offer(
                        effect,
                        step.Step.Kind,
                        step.Step.Symbol,
                        new Splice(leaf, step.Replacement, step.Step.Mark),
                        default
                    )
                );
        }
    }

    // False after a run-time error.
    private bool OfferRows(RoutineStep step, Leaf leaf, ulong* state)
    {
        var (first, row) = _rows.End;
        if (step.Routine.Run(state, _rows) == RunTimeFault.Result)
            return false;

        for (var i = first; i < _rows.Count; i++, row += step.Row.Words)
        {
            WorkBudget.Check();
            var splice = new Splice(leaf, step.ReplacementFor(_rows.Targets + row), step.Step.Mark);
            _offers.Add(new Offer(new Effect(_rows.Labels[i]), step.Step.Kind, step.Step.Symbol, splice, default, row));
        }

        return true;
    }

    // Pairs the item that just ended with the earlier ones of its sequence. False if a result is outside its type.
    private bool OfferHandshakes(int firstOfSequence, int firstOfItem)
    {
        var endOfItem = _offers.Count;
        for (var j = firstOfItem; j < endOfItem; j++)
        {
            WorkBudget.CheckStop();
            var right = _offers[j];
            if (!right.IsAction)
                continue;

            foreach (var (partner, result) in _partners[right.Symbol])
            {
                var wanted = program.Labels.Rename(right.Effect.Label, right.Symbol, partner);
                for (var i = firstOfSequence; i < firstOfItem; i++)
                {
                    if (CollectionsMarshal.AsSpan(_offers)[i].Effect.Label != wanted)
                        continue;
                    if (program.Labels.Rename(right.Effect.Label, right.Symbol, result) is not { } label)
                        return false;

                    WorkBudget.Check();
                    _offers.Add(new Offer(new Effect(label), TermKind.Action, result, _offers[i].Left, right.Left));
                }
            }
        }
        return true;
    }

    // Applies an encap or a hide to the offers of its body.
    private void Restrict(int firstOffer, OpenOperator scope)
    {
        var names = program.Model.NameSets[scope.NameSet];
        var kept = firstOffer;
        for (var i = firstOffer; i < _offers.Count; i++)
        {
            var offer = _offers[i];
            var isNamed = offer.IsAction
                ? names.HasAction(offer.Symbol)
                : offer.Kind == TermKind.Assign && names.HasVariable(offer.Symbol);
            if (!isNamed)
                _offers[kept++] = offer;
            else if (scope.Token == TermToken.Hide)
                _offers[kept++] = offer with { Effect = offer.Effect with { Label = LabelId.Tau } };
        }
        CollectionsMarshal.SetCount(_offers, kept);
    }

    private void Take(in Offer offer, ReadOnlySpan<byte> source, Successors into)
    {
        // A step of one leaf is a handshake with an empty leaf at the end.
        var left = offer.Left.Leaf;
        var right = offer.Right.With is null ? new Leaf(source.Length, source.Length, default) : offer.Right.Leaf;
        var leftTokens = offer.Left.With!.Tokens(left.Place);
        var rightTokens = offer.Right.With?.Tokens(right.Place) ?? [];
        var bytes = source.Length - left.Length - right.Length + leftTokens.Length + rightTokens.Length;
        var words = StateShape.CheckedWords(bytes);

        var target = into.Add(offer.Effect.Label + MarkOf(offer), words);
        target[words - 1] = 0;
        var at = (byte*)target;
        Append(ref at, source[..left.Start]);
        Append(ref at, leftTokens);
        Append(ref at, source[left.End..right.Start]);
        Append(ref at, rightTokens);
        Append(ref at, source[right.End..]);
        Debug.Assert(at == (byte*)target + bytes);

        if (offer.Row is { } row)
            BitString.Copy(_rows.Targets + row, from: 0, target, to: 0, program.Bits);

        // The copy brought the source's length along.
        *(ushort*)target = (ushort)words;
        if (offer.Effect.Writes)
            program.Cells[offer.Effect.Cell].Write(target, offer.Effect.Value);
    }

    private ulong MarkOf(in Offer offer)
    {
        var halves = (offer.Left.Mark, offer.Right.Mark);
        if (offer.Right.Mark == 0)
            return offer.Left.Mark;

        return _handshakeMarks.TryGetValue(halves, out var mark)
            ? mark
            : _handshakeMarks[halves] = counter!.Marks.Joined(offer.Left.Mark, offer.Right.Mark);
    }

    private readonly record struct OpenOperator(int Token, int NameSet, int FirstOfOuterSequence);

    /// <summary>The bytes of a sequential term in the source state.</summary>
    private readonly record struct Leaf(int Start, int End, SequencePlace Place)
    {
        public int Length => End - Start;
    }

    /// <summary>A leaf, and what replaces it.</summary>
    private readonly record struct Splice(Leaf Leaf, Replacement? With, ulong Mark);

    /// <param name="Symbol">The action or the variable.</param>
    /// <param name="Right">The second half of a handshake. Any other offer has no replacement there.</param>
    /// <param name="Row">
    /// For a step of a routine: the word at which the variables after it start among the rows.
    /// </param>
    private readonly record struct Offer(
        Effect Effect,
        TermKind Kind,
        int Symbol,
        Splice Left,
        Splice Right,
        int? Row = null
    )
    {
        public bool IsAction => Kind == TermKind.Action && Effect.Label != LabelId.Tau;
    }
}
