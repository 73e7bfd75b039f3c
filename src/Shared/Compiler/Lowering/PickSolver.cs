using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Cases;

namespace GlobalVars.Compiler.Lowering;

/// <summary>
/// Takes the loops out of a step where it can: a pick whose value some test fixes becomes a let, and one that a test
/// keeps to a collection goes through that. Tests in between are put off until their names have values, but never past
/// anything that could be a run-time error. So the step has the same transitions and the same errors.
/// </summary>
internal sealed class PickSolver
{
    private readonly List<Premise> _done = [];

    // The picks that have no value yet, and the tests that wait for them.
    private readonly List<Expr> _open = [];
    private readonly List<Premise> _waiting = [];
    private readonly Func<Domain, Location, Expr> _newName;

    private PickSolver(Func<Domain, Location, Expr> newName) => _newName = newName;

    /// <summary>How many values of types are left to try in a solved step.</summary>
    public static double Instances(Step step) =>
        step.Premises.Where(p => p.IsOverType).Aggregate(1.0, (count, pick) => count * (double)pick.Name!.Domain.Size);

    public static Step Solve(Step step, Model model, Func<Domain, Location, Expr> newName)
    {
        if (!step.HasPicks)
            return step;

        List<Premise> premises = [.. step.Premises, .. Premise.Tests(step.Guard)];
        if (step.Visibility == Visibility.Blocked)
            step = OnlyErrors(step, premises, model);

        var solver = new PickSolver(newName);
        premises.ForEach(solver.Add);
        solver.LoopOverOpen();
        return step with { Premises = [.. solver._done], Guard = Expr.True };
    }

    // A blocked step is there for its errors, so it needs neither what cannot fail nor the picks that only that uses.
    private static Step OnlyErrors(Step step, List<Premise> premises, Model model)
    {
        Expr IfFaulty(Expr e, Domain domain) => domain.Covers(e) ? Expr.Constant(e.Sort, domain.First) : e;

        step = step with { Data = [.. step.Data.Zip(step.Domains(model), IfFaulty)] };
        if (!step.DataCanFault(model))
        {
            step = step with { Block = null };
            while (premises is [.., { Value: null or { CanFault: false } }])
                premises.RemoveAt(premises.Count - 1);
        }

        var inBlock = step.Block?.Descendants().SelectMany(statement => statement.Data) ?? [];
        var evaluated = premises.Select(premise => premise.Value).OfType<Expr>().Concat(step.Data).Concat(inBlock);
        var used = evaluated.SelectMany(e => e.Descendants()).Where(e => e.Op == Op.Chosen).ToHashSet();
        premises.RemoveAll(premise => premise.IsOverType && !used.Contains(premise.Name!));
        return step;
    }

    private bool NeedsOpen(Expr e) =>
        e.HasUnknowns && e.Descendants().Any(part => part.Op == Op.Chosen && _open.Contains(part));

    private void Add(Premise premise)
    {
        if (premise.Value is not { } value)
        {
            _open.Add(premise.Name!);
            return;
        }

        if (premise.Kind == PremiseKind.Test && TryFix(value))
            return;

        var isSafe = Unknowns.IsSafeInRange(value);
        if (NeedsOpen(value) && isSafe && premise.Kind == PremiseKind.Test)
        {
            _waiting.Add(premise);
            return;
        }

        if (NeedsOpen(value) || (!isSafe && _waiting.Count > 0))
            LoopOverOpen();

        Overtake(premise);
    }

    // The tests that wait may be what keeps its arguments within their types. If one is not, the step is not taken.
    private void Overtake(Premise premise)
    {
        if (_waiting.Count > 0)
            _done.AddRange(Unknowns.RangeTests(premise.Value!).Distinct().SelectMany(Premise.Tests));

        _done.Add(premise);
    }

    private bool TryFix(Expr test)
    {
        if (test is not { Op: Op.Equal, Operands: [var left, var right] })
            return false;

        var (name, value) = NeedsOpen(left) ? (left.Unwidened, right) : (right.Unwidened, left);
        if (!_open.Contains(name) || NeedsOpen(value) || (_waiting.Count > 0 && !Unknowns.IsSafeInRange(value)))
            return false;

        _open.Remove(name);
        Give(name, Premise.Let(_newName(value.Domain, value.At), value));

        // With this name known, a test that waited may fix another.
        List<Premise> waited = [.. _waiting];
        _waiting.Clear();
        waited.ForEach(Add);
        return true;
    }

    private void LoopOverOpen()
    {
        while (_open is [var name, ..])
        {
            var source = _waiting.Select(test => SourceFor(name, test.Value!)).FirstOrDefault(each => each is not null);
            _open.RemoveAt(0);
            if (source is null)
                _done.Add(Premise.Pick(name));
            else
                Give(name, Premise.Pick(_newName(source.Domain, source.At), source));
        }

        _done.AddRange(_waiting);
        _waiting.Clear();
    }

    // The members that a test keeps a name to, if going through them is no dearer than through its type.
    private Expr? SourceFor(Expr name, Expr test)
    {
        if (Extent.Implied(test) is not var (tested, source) || !tested.Equals(name) || NeedsOpen(source))
            return null;

        var bits = source.Operands[0].Domain.Bits;
        var isCheap = bits <= Limits.ValueBits && (ulong)BitString.WordsFor(bits) <= name.Domain.Size;
        return isCheap && (source.Op == Op.Members || HasFewerSubsets(source, name.Domain)) ? source : null;
    }

    private static bool HasFewerSubsets(Expr subsets, Domain type) =>
        type.Encloses(subsets.Domain)
        || (subsets.Domain.Capacity <= Limits.SubsetMembers && UInt128.One << (int)subsets.Domain.Capacity < type.Size);

    // The name gets what another is given, if its domain has that.
    private void Give(Expr name, Premise other)
    {
        Overtake(other);
        _done.AddRange(Premise.Tests(Unknowns.Within(name.Domain, other.Name!)));
        _done.Add(Premise.Let(name, Unknowns.Fitted(name.Domain, other.Name!)));
    }
}
