using GlobalVars.Calculus;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Cases;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>Makes the routines for the rules that leave one local state of a packed model.</summary>
internal sealed class RuleCode
{
    // The JIT stops optimising a method that is much longer.
    private const int MostStatements = 400;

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

    private ExpressionCode Expressions => _steps.Expressions;

    /// <summary>Run in order, they append the transitions of the rules, whose own component must be ready.</summary>
    /// <param name="claims">Null for rows that are just targets.</param>
    /// <exception cref="ModelException">Some value is too wide to work with.</exception>
    public static IEnumerable<Listing> For(PackedModel program, Rule[] rules, ClaimFormat? claims = null)
    {
        var row = claims?.Row ?? new RowFormat(program.Shape.Words, program.Shape.Words);
        for (var next = 0; next < rules.Length; )
        {
            var writer = new RuleCode(program, claims);
            while (next < rules.Length && writer._code.Length < MostStatements)
                writer.Write(rules[next++]);

            yield return writer._code.Finish(result: 0, row);
        }
    }

    private static BitRun BitsOf(Field field, Region region) => new(field.Bits, field.Offset, region);

    private void Write(Rule rule)
    {
        long OffsetOf(Expr kept)
        {
            var (component, place) = Unknowns.PlaceOf(kept);
            return _program
                .Components[component]
                .OffsetOf(rule.Moves.First(move => move.Component == component).From, place);
        }

        Expressions.OffsetOfKept = OffsetOf;
        _code.Skippable(notReady =>
        {
            if (rule.Partner is { } partner)
                _code.JumpIf(!BitsOf(_program.FieldOf(partner), Region.State).Word.EqualTo(partner.From), notReady);

            _steps.Write(rule.Step, () => FinishTarget(rule));
        });
    }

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
