using System.Collections.Immutable;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Logic;

/// <summary>
/// Says why a condition is not as a prop needs it in a state. It goes into the first conjunct or instance that fails,
/// through functions too, for as long as one part alone is at fault.
/// </summary>
/// <param name="valuation">For a condition across a step, that of the next state follows.</param>
internal sealed class ConditionReasons(Model model, Datum[] valuation)
{
    private const int MostShownCells = 12;
    private const int LongestValue = 300;

    /// <summary>The condition with a value for each of its free names.</summary>
    public static Expr Filled(Expr condition, IEnumerable<Instance> instances) =>
        instances.Aggregate(condition, (e, instance) => Filled(e, instance.Slot, instance.Value));

    /// <summary>Null if it is a run-time error.</summary>
    public bool? IsMet(Clause condition, IEnumerable<Instance> instances) =>
        TryValueOf(Filled(condition.Condition!, instances)) is { } value
            ? (value != 0) == (condition.Polarity == Polarity.Positive)
            : null;

    /// <summary>For one that is not met.</summary>
    public Reason For(Clause condition, ImmutableList<Instance> instances) =>
        For(Filled(condition.Condition!, instances), condition.Polarity == Polarity.Positive, instances);

    /// <summary>Such as ": x = 1, y = 2". Empty if the conditions read nothing.</summary>
    public string ValuesReadBy(IEnumerable<Expr> closed)
    {
        var log = new AccessLog();
        foreach (var e in closed)
            TryValueOf(e, log);

        var shown = log.Reads.Take(MostShownCells).Select(Show);
        var rest = log.Reads.Count > MostShownCells ? $" and {log.Reads.Count - MostShownCells:N0} more" : "";
        return log.Reads.Count == 0 ? "" : $": {string.Join(", ", shown)}{rest}";
    }

    private static Expr Filled(Expr e, int slot, Expr value) =>
        e.Replace(part => part.Op == Op.Local && part.Slot == slot ? Expr.Constant(part.Sort, value.Datum) : null);

    // Whether going into it would name a smaller part, or give a binder its value.
    private static bool HasParts(Expr e, bool wanted) =>
        e.Op switch
        {
            Op.Not => HasParts(e.Operands[0], !wanted),
            Op.Fit => HasParts(e.Operands[0], wanted),
            Op.Call => HasParts(e.Function!.Body, wanted),
            Op.Let or Op.If => true,
            Op.And or Op.Forall => wanted,
            Op.Or => !wanted || (IsImplication(e) && HasParts(e.Operands[^1], wanted)),
            _ => e.Op == Op.Exists && !wanted,
        };

    // 'a => b' is bound as '!a || b'.
    private static bool IsImplication(Expr e) => e is { Op: Op.Or, Operands: [{ Op: Op.Not }, _] };

    private Reason For(Expr e, bool wanted, ImmutableList<Instance> instances)
    {
        bool Fails(Expr part)
        {
            WorkBudget.Check();
            return TryValueOf(part) == Datum.Truth(!wanted);
        }

        switch (e.Op)
        {
            case Op.Not:
                return For(e.Operands[0], !wanted, instances);
            case Op.Fit:
                return For(e.Operands[0], wanted, instances);
            case Op.If:
                return For(e.Operands[ValueOf(e.Operands[0]).IsTrue ? 1 : 2], wanted, instances);
            case Op.Let:
                return For(Filled(e.Operands[1], e.Slot, ValueOf(e.Operands[0])), wanted, instances);
            case Op.Call when HasParts(e, wanted):
                var body = e
                    .Operands.Index()
                    .Aggregate(e.Function!.Body, (f, a) => Filled(f, a.Index, ValueOf(a.Item)));
                return For(body, wanted, instances);
            case Op.And or Op.Or when wanted == (e.Op == Op.And):
                return For(e.Operands.First(Fails), wanted, instances);
            case Op.Or when IsImplication(e) && (HasParts(e, wanted) || !e.Operands[0].ReadsGlobals):
                return For(e.Operands[1], wanted, instances);
            case Op.Forall or Op.Exists when wanted == (e.Op == Op.Forall):
                var instance = InstancesOf(e).First(each => Fails(Filled(e.Operands[2], [each])));
                return For(Filled(e.Operands[2], [instance]), wanted, instances.Add(instance));
            default:
                var text = IsImplication(e)
                    ? $"{ExprPrinter.Print(e.Operands[0].Operands[0])} => {ExprPrinter.Print(e.Operands[1])}"
                    : ExprPrinter.Print(e);
                return new Reason(instances, $"{text} is {(wanted ? "false" : "true")}{ValuesReadBy([e])}");
        }
    }

    private IEnumerable<Instance> InstancesOf(Expr binder)
    {
        var extent = new Substitution().Apply(binder.Extent);
        var name = ExprPrinter.BoundName(binder.Name, binder.Slot);
        return new Evaluation(valuation)
            .ValuesOf(extent)
            .Select(value => new Instance(name, binder.Slot, Expr.Constant(extent.Sort, value)));
    }

    private Expr ValueOf(Expr closed) => Expr.Constant(closed.Sort, TryValueOf(closed)!.Value);

    private Datum? TryValueOf(Expr closed, AccessLog? log = null) =>
        new Evaluation(valuation) { Log = log }.TryOf(new Substitution().Apply(closed));

    private string Show(int cell)
    {
        var isNext = cell >= model.Cells.Count;
        var own = isNext ? cell - model.Cells.Count : cell;
        var name = isNext ? $"after({model.SpellCell(own)})" : model.SpellCell(own);
        var value = model.SpellValue(own, valuation[cell]);
        return $"{name} = {(value.Length > LongestValue ? value[..LongestValue] + "…" : value)}";
    }
}
