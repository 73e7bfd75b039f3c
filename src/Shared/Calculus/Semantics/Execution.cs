using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Semantics;

/// <summary>The meaning of a block. Its statements run in order, and each sees what those before it wrote.</summary>
internal static class Execution
{
    /// <summary>The valuation after the block, which is the very same array if there is none.</summary>
    /// <exception cref="ModelException">A statement is a run-time error.</exception>
    public static Datum[] Run(Term? block, Evaluation before)
    {
        if (block is null)
            return before.Valuation;

        var now = before with { Valuation = [.. before.Valuation] };
        Execute(block, now);
        return now.Valuation;
    }

    private static void Execute(Term statement, Evaluation now)
    {
        WorkBudget.Check();
        switch (statement.Kind)
        {
            case TermKind.Store:
                Store(statement.Data[0], statement.Data[1], now);
                break;
            case TermKind.If:
                Execute(statement.Parts[now.Holds(statement.Data[0]) ? 0 : 1], now);
                break;
            case TermKind.For:
                foreach (var turn in now.ValuesOf(statement.Extent))
                    Execute(statement.Body, now.With(statement.Symbol, turn));
                break;
            case TermKind.Let:
                Execute(statement.Body, now.With(statement.Symbol, now.Of(statement.Data[0])));
                break;
            case TermKind.Assert:
                if (!now.Holds(statement.Data[0]))
                    throw now.Error(statement.Data[0], FailureOf(statement), statement.At);
                break;
            default:
                foreach (var part in statement.Parts)
                    Execute(part, now);
                break;
        }
    }

    private static string FailureOf(Term assertion) =>
        string.IsNullOrWhiteSpace(assertion.Name) ? "this assertion fails" : $"this assertion fails: {assertion.Name}";

    private static void Store(Expr target, Expr value, Evaluation now)
    {
        // Reading the target first raises the error of a wrong index, or of a nil on the way. Only its indices count as
        // read.
        var unlogged = now with { Log = null };
        unlogged.Of(target);
        if (now.Log is { } log)
        {
            log.Writes.Add(CellOf(Targets.CellOf(target), unlogged));
            foreach (var index in Targets.IndicesOf(target))
                now.Of(index);
        }

        Write(target, now.In(target.Domain, value, NameOf(target, unlogged)), unlogged);
    }

    private static void Write(Expr target, Datum value, Evaluation now)
    {
        if (target.Variable is not null)
        {
            now.Valuation[CellOf(target, now)] = value;
            return;
        }

        var whole = target.Operands[0];
        var changed = target.Op switch
        {
            Op.Field => now.Of(whole).With((int)target.Value, value),
            Op.CaseField => WithField(now.Of(whole), target, value),
            Op.Index => now.Of(whole).With((int)now.Of(target.Operands[1]).Number, value),
            Op.Lookup => now.Of(whole).With((int)whole.Sort.Key!.PlaceOf(now.Of(target.Operands[1])), value),
            _ => value,
        };
        Write(whole, changed, now);
    }

    private static Datum WithField(Datum variant, Expr field, Datum value)
    {
        var place = field.Operands[0].Sort.PlaceInCase(variant.Case, field.Value);
        return Datum.Variant(variant.Case, variant.Payload.With(place, value));
    }

    private static string NameOf(Expr target, Evaluation now) =>
        target.Op switch
        {
            Op.Cell or Op.Element => target.Variable!.Spell(CellOf(target, now)),
            Op.Field or Op.CaseField => $"{NameOf(target.Operands[0], now)}.{target.SelectedField.Name}",
            Op.Index or Op.Lookup when target.Operands is [var whole, var place] =>
                $"{NameOf(whole, now)}[{place.Sort.Spell(now.Of(place))}]",
            _ => NameOf(target.Operands[0], now),
        };

    private static int CellOf(Expr read, Evaluation now) =>
        read.Op == Op.Cell ? read.Cell : now.Cell(read.Variable!, read.Operands);
}
