using GlobalVars.Calculus;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Cases;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>Whether the component that a rule belongs to is in the rule's local state.</summary>
internal enum Readiness
{
    Known,
    Tested,
}

/// <summary>Makes the routines for some rules of a packed model.</summary>
internal sealed class RuleCode
{
    // Up to this many nodes, making a transition in vain is cheaper than a mispredicted branch.
    private const int MostBranchFreeSize = 40;

    // A component with up to this many rules tests them all. A jump on its local state would mostly be mispredicted.
    private const int MostRulesWithoutJump = 10;

    private const int MostWordsReservedAhead = 16;

    private readonly PackedModel _program;
    private readonly Assembler _code = new();
    private readonly StepCode _steps;
    private readonly ClaimFormat? _claims;

    private RuleCode(PackedModel program, ClaimFormat? claims)
    {
        _program = program;
        _steps = new StepCode(_code, program);
        _claims = claims;
        if (claims is { CellWords: > 0 } format)
            _steps.Accesses = new AccessCode(_code, Expressions, format.Reads, format.Writes);
    }

    private bool IsFull => _code.IsFull;

    private ExpressionCode Expressions => _steps.Expressions;

    /// <summary>Run in order, they append the transitions of the rules.</summary>
    /// <param name="claims">Null for rows that are just targets.</param>
    /// <exception cref="ModelException">Some value is too wide to work with.</exception>
    public static IEnumerable<Listing> For(
        PackedModel program,
        Rule[] rules,
        ClaimFormat? claims = null,
        Readiness readiness = Readiness.Known
    )
    {
        var firstTested = readiness == Readiness.Known ? 1 : 0;
        for (var next = 0; next < rules.Length; )
        {
            var writer = new RuleCode(program, claims);
            for (; next < rules.Length && !writer.IsFull; next++)
                writer.Write(rules[next], toTest: rules[next].Moves[firstTested..]);

            yield return writer.Finish();
        }
    }

    /// <summary>As <see cref="For"/> with readiness tested, but with jumps on local states.</summary>
    /// <param name="rules">Plain ones, by component and local state.</param>
    public static IEnumerable<Listing> ForAnyState(PackedModel program, Rule[] rules)
    {
        var counts = rules.CountBy(rule => rule.Move.Component).ToDictionary();
        for (var next = 0; next < rules.Length; )
        {
            var writer = new RuleCode(program, claims: null);

            // A rule that begins a transition takes several statements. For wide states, so much room would be dear.
            writer._steps.HasRoom = program.Shape.Words <= MostWordsReservedAhead;
            if (writer._steps.HasRoom)
                writer._code.Reserve(Math.Min(rules.Length - next, Assembler.MostStatements));

            while (next < rules.Length && !writer.IsFull)
            {
                var rule = rules[next];
                if (counts[rule.Move.Component] > MostRulesWithoutJump)
                    writer.WriteByLocalState(rules, ref next);
                else
                    writer.Write(rules[next++], toTest: rule.Moves);
            }

            yield return writer.Finish();
        }
    }

    private static BitRun BitsOf(Field field, Region region) => new(field.Bits, field.Offset, region);

    private Listing Finish() =>
        _code.Finish(result: 0, _claims?.Row ?? new RowFormat(_program.Shape.Words, _program.Shape.Words));

    // Takes as many rules of one component as there is room for.
    private void WriteByLocalState(Rule[] rules, ref int next)
    {
        var (component, first, _, _) = rules[next].Move;
        var localState = BitsOf(_program.Components[component].Field, Region.State).Word;
        var cases = new List<Mark>();
        var end = new Mark();
        _code.Add(new Statement(StatementKind.Switch, localState - first, Cases: cases));

        for (; next < rules.Length && rules[next].Move.Component == component && !IsFull; next++)
        {
            var place = rules[next].Move.From - first;
            if (place >= cases.Count)
            {
                _code.Jump(end);
                cases.AddRange(Enumerable.Repeat(end, place - cases.Count));
                cases.Add(new Mark());
                _code.Place(cases[place]);
            }

            Write(rules[next], toTest: rules[next].Moves[1..]);
        }

        _code.Place(end);
    }

    private void Write(Rule rule, Move[] toTest)
    {
        long OffsetOf(Expr kept)
        {
            var (component, place) = Unknowns.PlaceOf(kept);
            return _program
                .Components[component]
                .OffsetOf(rule.Moves.First(move => move.Component == component).From, place);
        }

        Expressions.OffsetOfKept = OffsetOf;
        var isReady = toTest.Aggregate((Node)1, (sofar, move) =>
            sofar & BitsOf(_program.FieldOf(move), Region.State).Word.EqualTo(move.From)
        );
        if (IsCheapAndSafe(rule))
            _steps.WriteWithoutBranch(rule.Step, () => FinishTarget(rule), isReady);
        else
            _steps.Write(rule.Step, () => FinishTarget(rule), isReady);
    }

    private bool IsCheapAndSafe(Rule rule) =>
        _steps.HasRoom
        && _program.Shape.IsOneWord
        && rule is { IsPlain: true, Step.Size: <= MostBranchFreeSize }
        && !rule.Step.CanFault(_program.Model);

    private void FinishTarget(Rule rule)
    {
        Array.ForEach(rule.Moves, Write);
        if (_claims is { } format)
            _code.Write(format.Participants, 0, new BitRun(BitString.WordBits, ClaimFormat.WordFor(rule)));
    }

    private void Write(Move move)
    {
        if (move.Destination is null)
            GoTo(move, move.To);
        else
            Write(move, move.Destination);
    }

    private void Write(Move move, Decision<Arrival> destination)
    {
        if (destination is not Decision<Arrival>.Branch branch)
        {
            _code.Scoped(() => Arrive(move, ((Decision<Arrival>.Leaf)destination).Result));
            return;
        }

        _code.Either(
            otherwise =>
            {
                Expressions.Require(branch.Condition, otherwise);
                Write(move, branch.Then);
            },
            () => Write(move, branch.Otherwise)
        );
    }

    private void Arrive(Move move, Arrival arrival)
    {
        var component = _program.Components[move.Component];
        var values = arrival
            .Values.Zip(component.Kept[arrival.Location], (value, domain) => Expressions.Fitted(value, domain).Packed)
            .ToList();
        _code.Write(BitsOf(component.Values, Region.Target), 0, _code.Join(values, component.Values.Bits));
        GoTo(move, arrival.Location);
    }

    private void GoTo(Move move, int location)
    {
        var field = _program.FieldOf(move);
        if (location != move.From)
            _code.Write(BitsOf(field, Region.Target), 0, new BitRun(field.Bits, location));
    }
}
