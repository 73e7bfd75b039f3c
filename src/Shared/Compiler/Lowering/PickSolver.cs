using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Cases;

namespace GlobalVars.Compiler.Lowering;

/// <summary>
/// Takes the loops out of a step where it can: a pick whose value some test fixes becomes a let. Tests in between are
/// put off until their names have values, but never past anything that could be a run-time error. So the step has the
/// same transitions and the same errors.
/// </summary>
internal sealed class PickSolver
{
    private readonly List<Premise> _done = [];

    // The picks that have no value yet, and the tests that wait for them.
    private readonly List<Expr> _open = [];
    private readonly List<Premise> _waiting = [];
    private readonly Func<Domain, Location, Expr> _newName;

    private PickSolver(Func<Domain, Location, Expr> newName) => _newName = newName;

    /// <summary>How many instances are left to try in a solved step.</summary>
    public static double Instances(Step step) =>
        step
            .Premises.Where(p => p.Kind == PremiseKind.Pick)
            .Aggregate(1.0, (count, pick) => count * (double)pick.Name!.Domain.Size);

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
        while (!step.DataCanFault(model) && premises is [.., { Value: null or { CanFault: false } }])
            premises.RemoveAt(premises.Count - 1);

        var inBlock = step.Block?.Descendants().SelectMany(statement => statement.Data) ?? [];
        var evaluated = premises.Select(premise => premise.Value).OfType<Expr>().Concat(step.Data).Concat(inBlock);
        var used = evaluated.SelectMany(e => e.Descendants()).Where(e => e.Op == Op.Chosen).ToHashSet();
        premises.RemoveAll(premise => premise.Kind == PremiseKind.Pick && !used.Contains(premise.Name!));
        return step;
    }

    // An unknown cannot fail where it stands, but perhaps only thanks to a test before it.
    private static bool IsSafeAnywhere(Expr e) => !Unknowns.Resolved(e).CanFault;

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

        var isSafe = IsSafeAnywhere(value);
        if (NeedsOpen(value) && isSafe && premise.Kind == PremiseKind.Test)
        {
            _waiting.Add(premise);
            return;
        }

        if (NeedsOpen(value) || (!isSafe && _waiting.Count > 0))
            LoopOverOpen();

        _done.Add(premise);
    }

    private bool TryFix(Expr test)
    {
        if (test is not { Op: Op.Equal, Operands: [var left, var right] })
            return false;

        var (name, value) = NeedsOpen(left) ? (left.Unwidened, right) : (right.Unwidened, left);
        if (!_open.Contains(name) || NeedsOpen(value) || (_waiting.Count > 0 && !IsSafeAnywhere(value)))
            return false;

        var given = _newName(value.Domain, value.At);
        _open.Remove(name);
        _done.Add(Premise.Let(given, value));
        _done.AddRange(Premise.Tests(Unknowns.Within(name.Domain, given)));
        _done.Add(Premise.Let(name, Unknowns.Fitted(name.Domain, given)));

        // With this name known, a test that waited may fix another.
        List<Premise> waited = [.. _waiting];
        _waiting.Clear();
        waited.ForEach(Add);
        return true;
    }

    private void LoopOverOpen()
    {
        _done.AddRange(_open.Select(Premise.Pick));
        _done.AddRange(_waiting);
        _open.Clear();
        _waiting.Clear();
    }
}
